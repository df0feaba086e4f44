// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cmath>
#include <cstddef>

namespace hpshift {

/// The power of two that lasts about as long at `rate` as `frames`, a power of two, does at 44.1
/// and 48 kHz. It is at most a quarter longer than at 44.1 kHz, which keeps a mode within its
/// latency.
inline std::size_t frames_at(double rate, std::size_t frames) {
  constexpr double kLowestRateForSameSize = 35400;
  const int octaves = std::ilogb(rate / kLowestRateForSameSize);
  return octaves >= 0 ? frames << octaves : frames >> -octaves;
}

}  // namespace hpshift
