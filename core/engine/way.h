// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

namespace hpshift {

/// The method by which a hop is processed: see "The four ways" in docs/algorithm.md. The first
/// three are carried out by the engine, and the last by the solo stage.
enum class Way {
  /// Everything is shifted by the same number of Hz, which can be done exactly.
  kShift,
  /// Each partial is moved to its own target.
  kPartials,
  /// The partials are grouped into notes by a network, and each note is moved with all its
  /// harmonics.
  kNotes,
  /// A lone voice is resampled in the time domain.
  kSolo,
};

/// The name of a way in the debug log.
inline const char* name_of(Way way) {
  constexpr std::array kNames{"shift", "partials", "notes", "solo"};
  return kNames.at(static_cast<std::size_t>(way));
}

/// The condition under which the input is treated as a lone voice.
enum class SoloRule {
  kNever,
  /// While the listener hears one voice and nothing else.
  kIfAlone,
  /// While it hears one note at a time, from a voice or any other source. The live mode uses this,
  /// because its resonators follow an instrument less well than the vocoder does, and so do harmony
  /// parts.
  kIfMonophonic,
  /// While it hears one voice or instrument far above the rest, as in a singer's own microphone.
  kIfLeading,
  kAlways,
};

}  // namespace hpshift
