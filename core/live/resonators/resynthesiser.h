// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "live/resonators/note_bank.h"

namespace hpshift {

/// Plays the resonators at their target frequencies, by additive synthesis. The bank's amplitudes
/// and a target for each resonator go in, and a block of analytic signal comes out.
///
/// A resonator takes one of two paths, or a mix of both as additive_share_of() says:
///
/// - It is multiplied by a phase rotation that advances at the difference between its output and
///   input frequencies. That keeps its own fluctuations in level and in pitch.
/// - If it is fully snapped, only its power is used, and feeds a steady oscillator in NoteBank.
class Resynthesiser {
 public:
  Resynthesiser(Format format, std::size_t block_frames);

  void reset() noexcept;

  /// Takes a target for each resonator. It has to be called after every search of the bank, and
  /// after a reset. `gains` has a factor for the amplitude of each resonator, or is empty.
  void set_targets(const ResonatorBank& bank, std::span<const Target> targets,
                   std::span<const float> gains, const Guide& guide) noexcept;
  /// Adds one block to `output`.
  void play(const ResonatorBank& bank, ComplexPlanes& output) noexcept;

 private:
  /// The phase rotation and the gain that make a resonator's own output from its input.
  struct Rotation {
    /// The angle at the start of the block.
    double turns = 0;
    /// The gain at the start of the block.
    float gain = 0;

    /// The value that `gain` is smoothed towards.
    float wanted_gain = 0;
    /// The turns in a block that take the partial's frequency to its target.
    double steady_step = 0;
    /// A resonator deviates from its partial's frequency, as it follows vibrato and beats. This
    /// much of the deviation is added: -1 removes it, and 0 keeps it as it is.
    double deviation_factor = 0;
    /// The turns in the current block: the steady step plus that share of the deviation.
    double step = 0;
  };

  void make_phasors(const ResonatorBank& bank);
  void render(const ResonatorBank& bank, std::size_t i);

  std::size_t channels_;
  double block_seconds_;
  /// The loop gain that draws a resonator into phase with its note: turns in a block, for each
  /// radian of error.
  double alignment_turns_;
  /// The one-pole coefficient, for a block, of the gains.
  float gain_step_;
  NoteBank notes_;
  /// One for each resonator.
  std::vector<Rotation> rotations_;
  /// The same in the order that the resonators had before the latest targets.
  std::vector<Rotation> last_rotations_;
  /// What each resonator gives to its note's oscillator.
  std::vector<NoteBank::Feed> feeds_;
  std::vector<NoteBank::Feed> last_feeds_;
  /// The angle of each rotation at the middle of the block.
  Planes turns_;
  /// Those angles as unit phasors.
  ComplexPlanes phasors_;
  /// All that sounds in a block: the notes' oscillators, and then the rotated resonators.
  Oscillators oscillators_;
};

}  // namespace hpshift
