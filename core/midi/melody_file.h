// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <string>
#include <vector>

namespace hpshift {

/// A note of a melody.
struct MelodyNote {
  /// The MIDI note number: 60 for middle C, with a fraction between the keys.
  double number;
  double start_seconds;
  double end_seconds;
};

/// Returns the bytes of a Standard MIDI File of format 0 at 120 beats a minute, with the notes on
/// `channel`, from 0 to 15. The notes have to be in order and must not overlap. One that lies
/// between two keys gets a pitch bend, and one outside MIDI's range is left out.
std::string write_melody(const std::vector<MelodyNote>& notes, long channel);

}  // namespace hpshift
