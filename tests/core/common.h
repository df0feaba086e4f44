// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <random>

#include "measures.h"
#include "render.h"

namespace hpshift::test {

inline constexpr std::array kWindowedModes{" mode=low-latency ", " mode=balanced ",
                                           " mode=quality "};
/// One mode for each engine.
inline constexpr std::array kEngines{" mode=balanced ", " mode=live "};

class Dice {
 public:
  explicit Dice(unsigned seed) : random_(seed) {}

  double between(double low, double high) {
    return std::uniform_real_distribution(low, high)(random_);
  }
  std::size_t below(std::size_t end) { return random_() % end; }
  double frequency(double low_hz, double high_hz) {
    return low_hz * std::pow(high_hz / low_hz, between(0, 1));
  }

 private:
  std::mt19937 random_;
};

/// The note is the same 20 cents either side, so nothing can hold the partial on another.
inline bool is_clear_case(double hz, const std::vector<int>& degrees = {0, 2, 4, 5, 7, 9, 11},
                          int root = 0) {
  return nearest_note(hz * 1.012, degrees, root) == nearest_note(hz / 1.012, degrees, root);
}

}  // namespace hpshift::test
