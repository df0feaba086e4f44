// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "audio.h"

namespace hpshift::test {

/// What perform() composes: a piece with chords, a bass and a melody, in a known key.
struct Piece {
  /// The pitch class of the tonic, where 0 is C.
  int root;
  bool minor;
  /// Chooses the chords, the tune, the tempo, the instruments, and whether there are drums.
  unsigned seed;
  double seconds;

  /// The tonic of a major piece, or that of a minor piece's relative major.
  int major_root() const { return (root + (minor ? 3 : 0)) % 12; }
};

/// Composes the piece, and has FluidSynth play it with the TimGM6mb sounds, at 22.05 kHz.
Audio perform(const Piece& piece);

/// A MIDI note number, and the pitch bend that it is played with.
struct Bent {
  int key;
  int cents;
};

/// Has FluidSynth play chords of up to four notes on a General MIDI program, for 0.75 s each. The
/// result is mono, without reverb or chorus.
Audio play(int program, const std::vector<std::vector<Bent>>& chords);
/// The same chords without their pitch bends.
std::vector<std::vector<Bent>> unbent(std::vector<std::vector<Bent>> chords);

/// A melody in C major pentatonic, whose notes are each 38 to 66 cents off.
inline const std::vector<std::vector<Bent>> kSourTune{{{60, 45}},  {{64, -60}}, {{57, 38}},
                                                      {{69, -52}}, {{55, 66}},  {{72, -41}}};
/// The chords I, IV, V and I of C major. They are written as minor chords with the thirds bent up,
/// so that unbent() gives C minor from the very same samples.
inline const std::vector<std::vector<Bent>> kMajorChords{{{48, 0}, {63, 100}, {67, 0}},
                                                         {{53, 0}, {68, 100}, {72, 0}},
                                                         {{55, 0}, {62, 0}, {70, 100}},
                                                         {{60, 0}, {63, 100}, {67, 0}}};

}  // namespace hpshift::test
