// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "support/numbers.h"

namespace hpshift {

/// The frequency band that the effect works on, from `band-low` and `band-high`. Whatever lies
/// outside it passes untouched. An edge at 0 Hz means that there is no limit on that side.
struct Band {
  double low_hz = 0;
  double high_hz = 0;

  bool operator==(const Band&) const = default;
  bool is_limited() const { return low_hz > 0 || high_hz > 0; }
  /// Whether the low edge lies above the high one. The band between the two then passes untouched,
  /// and the effect works on the rest.
  bool protects_middle() const { return high_hz > 0 && low_hz > high_hz; }

  /// The gain, from 0 to 1, with which a component at `hz` enters the effect. Each edge is a smooth
  /// slope a third of an octave wide, and no narrower than `least_width_hz`.
  float share(double hz, double least_width_hz) const {
    const auto above = [&](double edge_hz) {
      constexpr double kThirdOctave = 0.2316;  // 2^(1/6) - 2^(-1/6)
      return smoothstep(0.5 + (hz - edge_hz) / std::max(kThirdOctave * edge_hz, least_width_hz));
    };
    const double above_low = low_hz > 0 ? above(low_hz) : 1;
    const double above_high = high_hz > 0 ? above(high_hz) : 0;
    return static_cast<float>(
        std::clamp(above_low - above_high + (protects_middle() ? 1 : 0), 0.0, 1.0));
  }
};

}  // namespace hpshift
