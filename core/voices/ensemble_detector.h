// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "support/numbers.h"

namespace hpshift {

/// Tells whether the input is an ensemble, and estimates its concert pitch. The votes that
/// VoiceFinder collects go in, and a score and a tuning offset come out.
///
/// An ensemble here is many notes at once that are in tune with each other. Such notes hide each
/// other, so the measured pitch of any one is unreliable, and the nearest semitone of the
/// ensemble's concert pitch is the better guess.
///
/// The tuning offset is a circular mean: each vote's position between two semitones is an angle,
/// and the votes are summed as phasors. The direction of the sum is the offset, and its length says
/// how well the notes agree on it.
class EnsembleDetector {
 public:
  /// Sums of the weights of one hop's votes.
  struct VoteTotals {
    /// Of all the votes.
    float all = 0;
    /// Of the votes for the strongest voice.
    float strongest_voice = 0;
    /// Of the votes that agree closely with the pitch of some voice.
    float exact = 0;
  };

  explicit EnsembleDetector(double hop_seconds) : hop_seconds_(hop_seconds) {}

  void reset() noexcept { *this = EnsembleDetector(hop_seconds_); }
  /// Counts a vote for a fundamental, given as a MIDI number, towards the tuning offset.
  void add_vote(double semitones, float weight) noexcept {
    phasor_sum_ += weight * phasor(semitones);
    weight_sum_ += weight;
  }
  /// Finishes a hop. Call it after the votes, and only if the hop has voices.
  void update(VoteTotals totals) noexcept;

  /// How much the input is like an ensemble. It is 0 for a few clear notes, or for notes that are
  /// not in tune with each other, and reaches about 0.4.
  float score() const { return density_ * std::abs(phasor_sum_) / (weight_sum_ + 1e-30F); }
  /// How far the ensemble's semitones lie above those of A = 440 Hz, from -0.5 to 0.5 semitones.
  /// Nothing if the input is no ensemble.
  std::optional<double> tuning_offset() const { return tuning_offset_; }

 private:
  double hop_seconds_;
  /// The leaky sum of the votes' phasors, each times its weight.
  Complex phasor_sum_;
  /// The leaky sum of the weights alone.
  float weight_sum_ = 0;
  /// How dense the music is: the share of the votes that fit no voice exactly, times the share that
  /// is not for the strongest voice. It is smoothed over time.
  float density_ = 0;
  std::optional<double> tuning_offset_;
};

}  // namespace hpshift
