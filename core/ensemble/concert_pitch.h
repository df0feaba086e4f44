#pragma once

#include "support/numbers.h"
#include "voices/lines.h"

namespace hpshift {

/// How far a band is tuned from A = 440 Hz: the mean place of its clear partials between the
/// semitones.
class ConcertPitch {
 public:
  explicit ConcertPitch(double hop_seconds);

  void reset() noexcept { *this = ConcertPitch(hop_seconds_); }
  void hear(const Evidence& evidence) noexcept;

  /// From -0.5 to 0.5. It changes only in steps of a few cents.
  double semitones() const { return semitones_; }

  /// How well the partials agree on it, from 0 to 1.
  float agreement() const { return std::abs(places_) / (weight_ + 1e-30F); }

 private:
  double hop_seconds_;
  Complex places_;
  float weight_ = 0;
  double semitones_ = 0;
};

}  // namespace hpshift
