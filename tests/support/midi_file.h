// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <string>

#include "audio.h"

namespace hpshift::test {

/// Writes a standard MIDI file of one track, with a tick to the millisecond.
class MidiFile {
 public:
  /// Appends a message. The calls have to come in the order of their times.
  MidiFile& add(double seconds, std::initializer_list<int> message);

  std::string bytes() const;
  /// Has FluidSynth render the file with the TimGM6mb sounds. `options` go on its command line.
  Audio play(const std::string& options) const;

 private:
  std::string track_;
  int now_ms_ = 0;
};

}  // namespace hpshift::test
