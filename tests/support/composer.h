// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "audio.h"

namespace hpshift::test {

struct Piece {
  /// Semitones above C.
  int root;
  bool minor;
  /// Chooses the chords, the tune, the tempo, the instruments, and whether there are drums.
  unsigned seed;
  double seconds;

  /// The root of the major scale with the same notes.
  int major_root() const { return (root + (minor ? 3 : 0)) % 12; }
};

/// Composes the piece, and has FluidSynth play it with the TimGM6mb sounds, at 22.05 kHz.
Audio perform(const Piece& piece);

/// A MIDI note that is played out of tune.
struct Bent {
  int key;
  int cents;
};

/// Chords of up to four notes on a General MIDI instrument, 0.75 s each, dry and in one channel.
Audio play(int program, const std::vector<std::vector<Bent>>& chords);
std::vector<std::vector<Bent>> unbent(std::vector<std::vector<Bent>> chords);

/// A tune in C major pentatonic that is badly out of tune.
inline const std::vector<std::vector<Bent>> kSourTune{{{60, 45}},  {{64, -60}}, {{57, 38}},
                                                      {{69, -52}}, {{55, 66}},  {{72, -41}}};
/// The chords of C major, as those of C minor with their thirds bent up.
inline const std::vector<std::vector<Bent>> kMajorChords{{{48, 0}, {63, 100}, {67, 0}},
                                                         {{53, 0}, {68, 100}, {72, 0}},
                                                         {{55, 0}, {62, 0}, {70, 100}},
                                                         {{60, 0}, {63, 100}, {67, 0}}};

}  // namespace hpshift::test
