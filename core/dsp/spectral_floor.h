// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "support/planes.h"

namespace hpshift {

/// The level of a spectrum in dB, and its mean beside any bin.
class SpectralFloor {
 public:
  /// The mean levels on the two sides of a bin, less its own.
  struct Sides {
    float below_db;
    float above_db;
  };

  explicit SpectralFloor(std::size_t bins);

  /// Takes in the power of each bin.
  void measure(std::span<const float> power) noexcept;

  /// Over `width` bins on each side, from `distance` bins away.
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
  Planes running_sum_;
};

}  // namespace hpshift
