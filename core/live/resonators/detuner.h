// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "live/resonators/note_bank.h"

namespace hpshift {

/// Plays the resonators anew: each is turned towards its target, or handed to its note.
class Detuner {
 public:
  Detuner(Format format, std::size_t block_frames);

  void reset() noexcept;

  /// Takes new targets, which have to come after every search and after a reset. `gains` has an
  /// amplitude for each resonator, or is empty.
  void aim(const ResonatorBank& bank, std::span<const Target> targets, std::span<const float> gains,
           const Guide& guide) noexcept;
  /// Adds a block to `tones`.
  void play(const ResonatorBank& bank, ComplexPlanes& tones) noexcept;

 private:
  /// How a resonator's output stands to its input.
  struct Way {
    /// At the start of a block.
    double turns = 0;
    float gain = 0;

    float wanted_gain = 0;
    /// In a block it gains `steady_step` turns, and `wander_share` of those by which the resonator
    /// strays from its partial. `step` is the sum.
    double steady_step = 0;
    double wander_share = 0;
    double step = 0;
  };

  void make_rotations(const ResonatorBank& bank);
  void render(const ResonatorBank& bank, std::size_t i);

  std::size_t channels_;
  double block_seconds_;
  double pull_turns_;
  float gain_step_;
  NoteBank notes_;
  std::vector<Way> ways_;
  std::vector<Way> last_ways_;
  std::vector<NoteBank::Share> shares_;
  std::vector<NoteBank::Share> last_shares_;
  Planes turns_;
  ComplexPlanes rotations_;
  Oscillators output_;
};

}  // namespace hpshift
