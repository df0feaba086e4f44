#pragma once

#include <vector>

#include "simd/kernels.h"

namespace hpshift {

/// Two allpass filters whose phases differ by a quarter turn, from 30 Hz to 30 Hz below Nyquist: a
/// Hilbert transformer with no delay but its own dispersion. Given one signal twice, it makes the
/// analytic signal. Given a complex signal, re - im of the result is twice its positive
/// frequencies.
class AllpassPair {
 public:
  AllpassPair(double rate, std::size_t channels);

  void reset() noexcept;

  /// Filters `re` with the one and `im` with the other, in place. `frames` is even.
  void process(std::size_t channel, simd::Split signal, std::size_t frames) noexcept;

 private:
  /// The sections are in z^-2, so even and odd frames are independent. One vector holds both, for
  /// both filters.
  using Lanes = float __attribute__((vector_size(16)));

  std::vector<Lanes> coefficients_;
  std::vector<Lanes> state_;
  std::vector<float> delayed_;
};

}  // namespace hpshift
