#pragma once

#include <array>

#include "live/resonator_bank.h"

namespace hpshift {

/// Takes each resonator's partial out of the analytic signal, and puts it back turned towards its
/// target. What no resonator follows, such as an attack, stays in the signal as it is.
class Detuner {
 public:
  Detuner(double rate, std::size_t block_frames);

  /// `gains` has an amplitude for each resonator.
  void apply(const ResonatorBank& bank, std::span<const Target> targets, std::span<float> gains,
             const Controls& controls, ComplexPlanes& signal) noexcept;

 private:
  /// Where a resonator's output stands against its input, at the start of a block.
  struct Voice {
    double turns;
    float gain;
  };

  void merge_collisions(const ResonatorBank& bank, std::span<const Target> targets,
                        std::span<float> gains);

  std::size_t block_frames_;
  double block_seconds_;
  std::array<Voice, ResonatorBank::kCapacity> voices_{};  // by slot
  std::array<double, ResonatorBank::kCapacity> steps_{};  // turns in this block, by index
  Planes turns_;
  ComplexPlanes phasors_;
  ComplexPlanes difference_;
};

}  // namespace hpshift
