// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <cstdint>

namespace hpshift {

/// One sinusoid of the input, as either engine finds it. Lists of them ascend in frequency, or
/// nearly so.
struct Partial {
  static constexpr std::int32_t kNew = -1;

  double hz;
  /// Its squared amplitude, summed over the channels.
  float power;
  /// Its index in the list of the hop before, or kNew.
  std::int32_t previous;
};

/// Where a partial goes.
struct Target {
  /// The output frequency, or 0 if it is dropped.
  double hz;
  /// The note that it is drawn to. Partials with equal values here collide.
  double note_hz;
  /// How far it is drawn there, from 0 to 1.
  float snap;
  /// It was removed at an edge.
  bool dropped;
  /// It was reflected at an edge an odd number of times, so its phase runs backwards.
  bool mirrored;
  /// How far `hz` lies from the plain shift, on an axis that runs on through the edges.
  double beyond_shift_hz;
};

/// How far partials that share a note are merged into one, so that they add by power. Below the
/// start they are still far enough apart to add by power on their own.
inline float merging(float snap) {
  constexpr float kStart = 0.875F;
  return std::max(0.0F, (snap - kStart) / (1 - kStart));
}

}  // namespace hpshift
