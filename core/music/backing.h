// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <optional>

#include "music/scale.h"
#include "support/numbers.h"

namespace hpshift {

/// The harmony of a backing track at one moment: its chord, its key and its concert pitch.
/// BackingAnalyser makes these. The default value stands for a backing that has not begun.
struct Backing {
  /// A chroma vector: a weight for each pitch class from C up, scaled so that the strongest is 1.
  using Weights = std::array<float, 12>;

  /// The pitch class that is nearest to `hz` at the backing's concert pitch, with 0 for C.
  std::size_t pitch_class_of(double hz) const {
    // Counting from a C below any audio keeps the number positive.
    constexpr double kA4AboveLowC = 9 + 12 * 20;
    const double semitones =
        bounded(semitones_in(hz / a4_hz) + kA4AboveLowC, 0.0, 2 * kA4AboveLowC);
    return static_cast<std::size_t>(nearest_whole(semitones)) % 12;
  }

  /// How strongly each pitch class sounds at present. During a rest, the last chord stays.
  Weights chord{};
  /// The pitch classes that stand out in that chord.
  NoteSet chord_notes = 0;
  /// How much each pitch class has been played in the last several seconds.
  Weights recent{};
  /// Empty until the key finder has a first estimate.
  std::optional<Key> key;
  /// How sure the key is, from 0 to 1.
  double key_confidence = 0;
  /// The frequency of A4 that the backing is played at.
  double a4_hz = 440;
};

}  // namespace hpshift
