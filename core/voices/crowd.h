// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "support/numbers.h"

namespace hpshift {

/// Judges how far the pitch of each single note can be trusted. In an ensemble, notes hide each
/// other and are in tune with each other, so the semitones of its concert pitch are the better
/// guess.
class Crowd {
 public:
  /// The weights of a hop's votes: of all, of the first voice's, and of those that are exactly a
  /// harmonic of some voice.
  struct Sample {
    float all = 0;
    float first = 0;
    float exact = 0;
  };

  explicit Crowd(double hop_seconds) : hop_seconds_(hop_seconds) {}

  void reset() noexcept { *this = Crowd(hop_seconds_); }
  void vote(double semitones, float weight) noexcept {
    places_ += weight * phasor(semitones);
    weight_ += weight;
  }
  /// After the votes of a hop that has voices.
  void judge(Sample sample) noexcept;

  /// From 0, for a few clear notes or for notes that are not in tune with each other, to about 0.4.
  float crowding() const { return crowding_ * std::abs(places_) / (weight_ + 1e-30F); }
  /// How far the semitones of an ensemble lie from those at A = 440 Hz. Nothing unless it is one.
  std::optional<double> detuning() const { return detuning_; }

 private:
  double hop_seconds_;
  /// The sum of the votes' places between the semitones, as phasors, and of their weights.
  Complex places_;
  float weight_ = 0;
  float crowding_ = 0;
  std::optional<double> detuning_;
};

}  // namespace hpshift
