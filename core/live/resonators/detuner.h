#pragma once

#include <array>

#include "live/resonators/note_bank.h"

namespace hpshift {

/// Plays the resonators anew: each is turned towards its target, or handed to its note.
class Detuner {
 public:
  Detuner(Format format, std::size_t block_frames);

  void reset() noexcept { notes_.reset(); }

  /// Adds to `tones`. `gains` has an amplitude for each resonator, or is empty.
  void apply(const ResonatorBank& bank, std::span<const Target> targets,
             std::span<const float> gains, const Guide& guide, ComplexPlanes& tones) noexcept;

 private:
  /// Where a resonator's output stands against its input, at the start of a block.
  struct Offset {
    double turns;
    float gain;
  };

  void turn(const ResonatorBank& bank, const ResonatorBank::Resonator& r, Complex rotation,
            double step, float gain);

  std::size_t channels_;
  double block_seconds_;
  double pull_turns_;
  float gain_step_;
  NoteBank notes_;
  std::array<Offset, ResonatorBank::kCapacity> offsets_{};          // by slot
  std::array<NoteBank::Share, ResonatorBank::kCapacity> shares_{};  // by index
  Planes turns_;
  ComplexPlanes phasors_;
  Oscillators output_;
};

}  // namespace hpshift
