#pragma once

#include "support/numbers.h"

namespace hpshift {

/// How far music is tuned from A = 440 Hz: the mean place of its pitches between the semitones.
class ConcertPitch {
 public:
  /// `semitones` count from any note at 440 Hz.
  void vote(double semitones, float weight) noexcept {
    places_ += weight * phasor(semitones);
    weight_ += weight;
  }
  /// Keeps this share of all votes so far.
  void fade(float kept) noexcept {
    places_ *= kept;
    weight_ *= kept;
  }

  /// From -0.5 to 0.5.
  double semitones() const { return std::arg(places_) / kTwoPi; }
  /// How well the votes agree on that, from 0 to 1.
  float agreement() const { return std::abs(places_) / (weight_ + 1e-30F); }

 private:
  Complex places_;
  float weight_ = 0;
};

}  // namespace hpshift
