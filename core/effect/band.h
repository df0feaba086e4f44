#pragma once

#include "effect/settings.h"
#include "support/numbers.h"

namespace hpshift {

/// The share of the amplitude at `hz` that `band-low` and `band-high` let into the effect. An edge
/// is a third of an octave wide, and no narrower than `least_width_hz`.
inline float band_share(const Settings& settings, double hz, double least_width_hz) {
  const auto above = [&](double edge_hz) {
    constexpr double kThirdOctave = 0.2316;  // 2^(1/6) - 2^(-1/6)
    return smoothstep(0.5 + (hz - edge_hz) / std::max(kThirdOctave * edge_hz, least_width_hz));
  };
  const double above_low = settings.band_low_hz > 0 ? above(settings.band_low_hz) : 1;
  const double above_high = settings.band_high_hz > 0 ? above(settings.band_high_hz) : 0;
  return static_cast<float>(
      std::clamp(above_low - above_high + (settings.protects_middle() ? 1 : 0), 0.0, 1.0));
}

}  // namespace hpshift
