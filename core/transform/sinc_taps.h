// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "simd/kernels.h"
#include "transform/window.h"

namespace hpshift {

/// The filters with which the `resample` kernel interpolates. They pass up to `cutoff` times half
/// the rate of their input. The greater the `beta` of their Kaiser window, the more they reject
/// above that, and the wider the transition is.
inline simd::SincTaps make_sinc_taps(double cutoff, double beta) {
  using simd::SincTaps;
  constexpr double kHalfLength = SincTaps::kTaps / 2.0;
  SincTaps taps{};
  for (std::size_t phase = 0; phase <= SincTaps::kPhases; ++phase) {
    auto& row = taps.rows[phase];
    const double first = 1 - kHalfLength - static_cast<double>(phase) / SincTaps::kPhases;
    float sum = 0;
    for (std::size_t t = 0; t < row.size(); ++t) {
      row[t] = static_cast<float>(
          windowed_sinc(first + static_cast<double>(t), cutoff, kHalfLength, beta));
      sum += row[t];
    }
    for (float& tap : row) tap /= sum;
  }
  return taps;
}

}  // namespace hpshift
