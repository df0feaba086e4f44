// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>

namespace hpshift {

/// A set of pitch classes: bit n stands for the one n semitones above the root.
using NoteSet = std::uint16_t;

constexpr NoteSet note_set(std::initializer_list<int> semitones) {
  unsigned set = 0;
  for (const int semitone : semitones) set |= 1U << semitone;
  return static_cast<NoteSet>(set);
}

struct Scale {
  /// The word that a user types, which is also the nick of the GStreamer enum.
  const char* nick;
  /// The name that a host shows.
  const char* name;
  NoteSet notes;
};

inline constexpr NoteSet kMajorNotes = note_set({0, 2, 4, 5, 7, 9, 11});
inline constexpr NoteSet kMinorNotes = note_set({0, 2, 3, 5, 7, 8, 10});

/// The values of the `scale` property. A scale's index is its public enum value: add new ones at
/// the end.
inline constexpr std::array kScales{
    Scale{"major", "Major", kMajorNotes},
    Scale{"minor", "Minor", kMinorNotes},
    Scale{"harmonic-minor", "Harmonic minor", note_set({0, 2, 3, 5, 7, 8, 11})},
    Scale{"melodic-minor", "Melodic minor", note_set({0, 2, 3, 5, 7, 9, 11})},
    Scale{"dorian", "Dorian", note_set({0, 2, 3, 5, 7, 9, 10})},
    Scale{"phrygian", "Phrygian", note_set({0, 1, 3, 5, 7, 8, 10})},
    Scale{"lydian", "Lydian", note_set({0, 2, 4, 6, 7, 9, 11})},
    Scale{"mixolydian", "Mixolydian", note_set({0, 2, 4, 5, 7, 9, 10})},
    Scale{"locrian", "Locrian", note_set({0, 1, 3, 5, 6, 8, 10})},
    Scale{"pentatonic-major", "Major pentatonic", note_set({0, 2, 4, 7, 9})},
    Scale{"pentatonic-minor", "Minor pentatonic", note_set({0, 3, 5, 7, 10})},
    Scale{"blues", "Blues", note_set({0, 3, 5, 6, 7, 10})},
    Scale{"chromatic", "Chromatic", note_set({0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11})},
    Scale{"whole-tone", "Whole tone", note_set({0, 2, 4, 6, 8, 10})},
    Scale{"diminished", "Diminished", note_set({0, 2, 3, 5, 6, 8, 9, 11})},
    Scale{"half-whole-diminished", "Half-whole diminished", note_set({0, 1, 3, 4, 6, 7, 9, 10})},
    Scale{"arabic", "Arabic", note_set({0, 1, 4, 5, 7, 8, 11})},
    Scale{"japanese", "Japanese", note_set({0, 1, 5, 7, 8})},
    Scale{"spanish", "Spanish", note_set({0, 1, 3, 4, 5, 6, 8, 10})},
    Scale{"ionian", "Ionian (major)", kMajorNotes},
    Scale{"natural-minor", "Natural minor (minor)", kMinorNotes},
    Scale{"aeolian", "Aeolian (minor)", kMinorNotes},
};

/// Indices into kScales.
inline constexpr int kMajorScale = 0;
inline constexpr int kMinorScale = 1;
inline constexpr int kChromaticScale = 12;

/// A scale on a root.
struct Key {
  /// The pitch class of the tonic, in semitones above C.
  int root = 0;
  /// An index into kScales.
  int scale = kMajorScale;
  bool operator==(const Key&) const = default;
};

}  // namespace hpshift
