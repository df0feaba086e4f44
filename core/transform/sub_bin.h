// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "simd/kernels.h"
#include "transform/window.h"

namespace hpshift {

/// Short real filters across neighbouring bins, which shift a spectrum by a fraction of a bin or
/// draw a sinusoid between two bins. A position in bins goes in, and the first bin and the taps
/// come out. They are designed by least squares for a table of fractions, and interpolated.
///
/// A convolution across bins is a multiplication in time. With taps h[t] and a fraction p, the
/// frame comes out as the ideal sinusoid times
///
///     e(x) = g(x) sum over t of h[t] exp(2 pi i (t - p) x)
///
/// where x runs from -1/2 to 1/2 across the frame, and g is the product of the windows that the
/// result passes through. The taps minimise
///
///     |sum of e over the overlapping frames - 1|^2 + lambda |e - w v|^2
///
/// where w and v are the analysis and the synthesis window. The first term fits the overlap-added
/// output, which leaves 30 dB less distortion than fitting one frame. The second keeps each single
/// frame near its usual shape.
class SubBinTaps {
 public:
  static constexpr std::size_t kMostTaps = 8;
  using Taps = std::array<float, kMostTaps>;

  /// The taps for one position.
  struct Placement {
    /// The bin that the first tap applies to.
    std::int32_t first_bin;
    /// Those after count() are zero.
    Taps taps;

    /// Adds `value` times the taps to the bins. The caller makes sure that they reach that far.
    void add(Complex value, simd::Split bins) const {
      float* re = bins.re + first_bin;
      float* im = bins.im + first_bin;
      for (std::size_t t = 0; t < kMostTaps; ++t) re[t] += taps[t] * value.real();
      for (std::size_t t = 0; t < kMostTaps; ++t) im[t] += taps[t] * value.imag();
    }
  };

  /// Designs filters of `count` taps. `windowed` says that they will be applied to analysed bins,
  /// which have the analysis window in them already.
  SubBinTaps(Window window, std::size_t overlap, std::size_t count, bool windowed, double lambda);

  std::size_t count() const { return count_; }

  /// The taps for a position, or a distance, in bins.
  Placement at(double bins) const noexcept {
    // No spectrum has this many bins, and the number still fits an integer.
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
  /// The table divides a bin into this many steps.
  static constexpr std::size_t kFractions = 256;

  std::size_t count_;
  /// Where the first tap lies, in bins from the whole part of the position.
  std::int32_t first_tap_;
  std::vector<Taps> rows_;
};

/// The two sets of taps that the vocoder needs for one window and overlap.
struct SubBinTables {
  SubBinTables(Window window, std::size_t overlap)
      : move(window, overlap, overlap == 2 || window == Window::kHamming ? 8 : 4, true, 1e-6),
        draw(window, overlap, 8, false, 1e-4) {}

  /// Shifts analysed bins by a fraction of a bin. Four taps do, except with a Hamming window or an
  /// overlap of 2, where the ends of the frame carry more weight.
  SubBinTaps move;
  /// Synthesises a steady sinusoid from its complex amplitude.
  SubBinTaps draw;
};

}  // namespace hpshift
