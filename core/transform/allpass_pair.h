// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "transform/spectra.h"

namespace hpshift {

/// Two allpass filters whose phases differ by a quarter turn, from 30 Hz to 30 Hz below Nyquist: a
/// Hilbert transformer with no delay but its own dispersion. Given one signal twice, it makes the
/// analytic signal. Given a complex signal, re - im of the result is twice its positive
/// frequencies.
class AllpassPair {
 public:
  /// The frames of a block are even.
  AllpassPair(double rate, std::size_t channels, std::size_t block_frames);

  void reset() noexcept;

  /// Filters the real parts with the one and the imaginary parts with the other, in place.
  void process(ComplexPlanes& signal) noexcept;

 private:
  /// The sections are in z^-2, so even and odd frames are independent. A group holds both, for both
  /// filters and two channels.
  static constexpr std::size_t kGroup = 8;

  Floats coefficients_;
  Floats state_;
  Floats groups_;
  std::vector<float> delayed_;
};

}  // namespace hpshift
