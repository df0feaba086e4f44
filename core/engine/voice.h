// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cmath>
#include <span>

namespace hpshift {

/// Two measures of a pitch within this share are of the same note. It is a little under a semitone.
inline constexpr double kSamePitchShare = 0.04;

inline bool is_same_pitch(double hz, double other_hz) {
  return std::abs(hz - other_hz) < kSamePitchShare * other_hz;
}

/// A fundamental, heard or only implied, that is followed by its own pitch.
struct Voice {
  double hz = 0;
  /// The summed power of its harmonics, and their share of all that is heard.
  float power = 0;
  float dominance = 0;
  /// By how many semitones its pitch may be wrong.
  float doubt = 0;
};

/// Where a partial goes when notes are kept whole.
struct Course {
  /// How far the share of it goes that belongs to notes that leave the common way.
  double distance_hz;
  float share;
  /// How far this counts, from 0 to 1, against where it would go by itself.
  float weight;
};

struct Courses {
  /// One for each partial, or none if `harmonics` is 0.
  std::span<const Course> each{};
  /// All that is in key already, and all noise, is multiplied by this and shifted.
  double common_ratio = 1;
  /// The share of the power that leaves it.
  float own_share = 1;
  /// Every weight is 1.
  bool overrule = false;
};

}  // namespace hpshift
