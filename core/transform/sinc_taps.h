// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "simd/kernels.h"
#include "transform/window.h"

namespace hpshift {

/// Designs the polyphase filters of the `resample` kernel: a sinc under a Kaiser window, with each
/// phase scaled to a gain of 1 at DC. They pass up to `cutoff` times the Nyquist frequency of their
/// input. A greater `beta` rejects more above that, and widens the transition.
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
