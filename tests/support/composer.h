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

}  // namespace hpshift::test
