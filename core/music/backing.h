// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <optional>

#include "music/scale.h"
#include "support/numbers.h"

namespace hpshift {

/// What a backing track has played up to some moment. As it is constructed, it stands for a backing
/// that has not begun.
struct Backing {
  /// A weight for each pitch class from C up. The strongest has 1.
  using Weights = std::array<float, 12>;

  /// The pitch class, from 0 for C, of the semitone that is nearest at the backing's concert pitch.
  std::size_t pitch_class_of(double hz) const {
    // Counting from a C below any audio keeps the number positive.
    constexpr double kA4AboveLowC = 9 + 12 * 20;
    const double semitones =
        bounded(semitones_in(hz / a4_hz) + kA4AboveLowC, 0.0, 2 * kA4AboveLowC);
    return static_cast<std::size_t>(nearest_whole(semitones)) % 12;
  }

  /// How much of each pitch class sounds just now. In a rest, the last chord stays.
  Weights chord{};
  /// The pitch classes that stand out in that chord.
  NoteSet chord_notes = 0;
  /// How much each pitch class has been played in the last several seconds.
  Weights recent{};
  std::optional<Key> key;
  /// From 0 to 1.
  double key_confidence = 0;
  /// The concert pitch.
  double a4_hz = 440;
};

}  // namespace hpshift
