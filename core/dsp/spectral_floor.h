// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "support/planes.h"

namespace hpshift {

/// The local noise floor of a spectrum. A power spectrum goes in, and for any bin the mean level in
/// dB of the bins on either side comes out. A running sum makes each query take the same time,
/// however many bins it covers.
class SpectralFloor {
 public:
  /// The mean levels below and above a bin, relative to the level of that bin. Both are negative at
  /// a peak.
  struct Sides {
    float below_db;
    float above_db;
  };

  explicit SpectralFloor(std::size_t bins);

  /// Takes in the power of each bin of a new spectrum.
  void measure(std::span<const float> power) noexcept;

  /// The mean over `width` bins on each side of `bin`, beginning `distance` bins away from it. Near
  /// an end of the spectrum, the range is moved inwards to fit.
  Sides around(std::ptrdiff_t bin, std::ptrdiff_t distance, std::ptrdiff_t width) const {
    const auto last_start = static_cast<std::ptrdiff_t>(level_db_.length()) - width;
    const auto mean_from = [&](std::ptrdiff_t first) {
      const float* sums = running_sum_[0] + std::clamp(first, std::ptrdiff_t{0}, last_start);
      return (sums[width - 1] - sums[-1]) / static_cast<float>(width) - level_db_[0][bin];
    };
    return {.below_db = mean_from(bin - distance - width + 1),
            .above_db = mean_from(bin + distance)};
  }

  std::size_t bins() const { return level_db_.length(); }

 private:
  Planes level_db_;
  /// For each bin, the sum of the levels up to and including it.
  Planes running_sum_;
};

}  // namespace hpshift
