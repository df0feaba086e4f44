// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "music/scale.h"

namespace hpshift {

/// Reads pitch classes as people type them, such as "C Eb G", "c,d#,g" or "C; E♭; G", into a set
/// whose root is C. Blank text gives the empty set. Throws std::invalid_argument, which names the
/// word that is wrong.
NoteSet parse_notes(std::string_view text);

/// Reads a key such as "Eb", "Am" or "F# dorian". A root alone gets `usual_scale`. The result is
/// empty if the text is no key.
std::optional<Key> parse_key(std::string_view text, int usual_scale = kMajorScale) noexcept;

/// Reads the value of a key tag: what parse_key() takes, or the Camelot or Open Key code that DJ
/// programs write, such as "8A" or "1m" for A minor.
std::optional<Key> parse_key_tag(std::string_view text) noexcept;
/// A major or minor key as ID3's TKEY spells it, such as "F#m". Other scales have no such name.
std::optional<std::string> key_tag_of(Key key);

/// Whether the text of a key gives a scale. It is false for a root alone, such as "Eb".
inline bool names_scale(std::string_view key) noexcept {
  return parse_key(key, kMajorScale) == parse_key(key, kMinorScale);
}

/// A MIDI note number, not negative, in scientific pitch notation: "F#4" for 66.
std::string note_name(long note);
/// The MIDI note number of a frequency, with a fraction between the keys. `tuning_hz` is that of
/// A4.
double note_of(double hz, double tuning_hz = 440);

}  // namespace hpshift
