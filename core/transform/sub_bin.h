// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "simd/kernels.h"
#include "transform/window.h"

namespace hpshift {

/// Real taps across neighbouring bins that place a sinusoid between two of them.
///
/// With taps h[t] and a fraction p, a frame's gain at position x (-1/2 to 1/2) is
/// e(x) = g(x) sum_t h[t] exp(2 pi i (t - p) x), where g is the window that the result passes
/// through. The taps minimise |sum of e over the overlapping frames - 1|^2 + lambda |e - w v|^2.
/// Fitting the overlap-added sum, not one frame, is worth 30 dB of purity.
class SubBinTaps {
 public:
  static constexpr std::size_t kMostTaps = 8;
  using Taps = std::array<float, kMostTaps>;

  struct Placement {
    std::int32_t first_bin;
    Taps taps;  // zeros after count()

    /// For a sinusoid that lies within the bins.
    void add(Complex value, simd::Split bins) const {
      float* re = bins.re + first_bin;
      float* im = bins.im + first_bin;
      for (std::size_t t = 0; t < kMostTaps; ++t) re[t] += taps[t] * value.real();
      for (std::size_t t = 0; t < kMostTaps; ++t) im[t] += taps[t] * value.imag();
    }
  };

  /// `windowed` says that the taps will be applied to bins that have the analysis window in them.
  SubBinTaps(Window window, std::size_t overlap, std::size_t count, bool windowed, double lambda);

  std::size_t count() const { return count_; }

  Placement at(double bins) const noexcept {
    constexpr double kFarOutside = 1 << 24;
    bins = bounded(bins, -kFarOutside, kFarOutside);
    auto whole = static_cast<std::int32_t>(bins);
    if (bins < whole) --whole;
    const double scaled = (bins - whole) * kFractions;
    const std::size_t row =
        std::min(static_cast<std::size_t>(static_cast<int>(scaled)), kFractions - 1);
    const auto between = static_cast<float>(scaled - static_cast<int>(row));
    Placement placement{whole + first_tap_, {}};
    for (std::size_t t = 0; t < kMostTaps; ++t) {
      placement.taps[t] = rows_[row][t] + between * (rows_[row + 1][t] - rows_[row][t]);
    }
    return placement;
  }

 private:
  static constexpr std::size_t kFractions = 256;

  std::size_t count_;
  std::int32_t first_tap_;
  std::vector<Taps> rows_;
};

struct SubBinTables {
  SubBinTables(Window window, std::size_t overlap)
      : move(window, overlap, overlap == 2 || window == Window::kHamming ? 8 : 4, true, 1e-6),
        draw(window, overlap, 8, false, 1e-4) {}

  /// Shifts analysed bins by a fraction of a bin. Four taps do, except where the ends of the
  /// frame carry more weight.
  SubBinTaps move;
  /// Draws a steady sinusoid from nothing.
  SubBinTaps draw;
};

}  // namespace hpshift
