// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <string>
#include <vector>

namespace hpshift {

/// A note of a melody. Its number is 60 for middle C, and has a fraction between the keys.
struct MelodyNote {
  double number;
  double start_seconds;
  double end_seconds;
};

/// A Standard MIDI File of one track at 120 beats a minute, on a channel from 0 to 15. A note
/// between the keys gets a pitch bend, and one beyond them is left out.
std::string write_melody(const std::vector<MelodyNote>& notes, long channel);

}  // namespace hpshift
