// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

namespace hpshift {

/// How a hop goes through the effect. Each engine has the first three ways.
enum class Way {
  /// All is shifted by the same number of Hz, which is exact.
  kShift,
  /// Each partial goes to its own target.
  kPartials,
  /// The network says whose harmonic each partial is, and the notes go to their targets whole.
  kNotes,
  /// One voice is alone, and is resampled.
  kSolo,
};

inline const char* name_of(Way way) {
  constexpr std::array kNames{"shift", "partials", "notes", "solo"};
  return kNames.at(static_cast<std::size_t>(way));
}

/// When the sound is taken as a solo.
enum class SoloRule {
  kNever,
  /// While the listener hears one voice and nothing else.
  kIfAlone,
  /// The same, or one note at a time of any other source. Resonators follow those less well than
  /// the vocoder does.
  kIfMonophonic,
  /// While it hears one voice or instrument far above the rest, as a singer's own microphone does.
  kIfLeading,
  kAlways,
};

}  // namespace hpshift
