// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cmath>
#include <cstddef>

namespace hpshift {

/// Scales a size such as an FFT's to another sample rate. `frames` is the size at 44.1 and 48 kHz,
/// and is a power of two. The result is the power of two that lasts about as long at `rate`. It
/// lasts at most a quarter longer than at 44.1 kHz, which keeps each mode within its latency.
inline std::size_t frames_at(double rate, std::size_t frames) {
  // At this rate a size lasts a quarter longer than at 44.1 kHz. It is kept up to twice this rate.
  constexpr double kLowestRateForSameSize = 35400;
  const int octaves = std::ilogb(rate / kLowestRateForSameSize);
  return octaves >= 0 ? frames << octaves : frames >> -octaves;
}

}  // namespace hpshift
