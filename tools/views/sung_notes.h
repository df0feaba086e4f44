// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "midi/melody_file.h"
#include "stream/processor.h"
#include "system/files.h"

namespace hpshift::tool {

/// Writes the file of --write-midi. The effect's findings for each hop go in, and a Standard MIDI
/// File comes out, with the notes that a lone voice was tuned to. If that file is given back with
/// --midi and midi-octaves=played, each note takes effect in the same hop in which it was chosen.
class SungNotes {
 public:
  /// Throws a Failure if the name is not that of a MIDI file, or the file cannot be written.
  explicit SungNotes(const Path& path);

  /// Records the note of the hop that the processor has just finished.
  void hear(const Processor& processor);
  /// Writes the notes after the last hop. Adds a remark if the input was not mostly a lone voice.
  void write(Remarks& remarks);
  /// Gives the file its name.
  void commit() { file_.commit(); }

 private:
  AtomicFile file_;
  /// The MIDI channel to write on, from 0 to 15. It is the one that `midi-channel` names, so that
  /// the same settings will follow the file when it is given back.
  long channel_ = 0;
  std::vector<MelodyNote> notes_;
  /// The input's amplitude, summed over all hops.
  double total_amplitude_ = 0;
  /// The input's amplitude, summed over the hops that were treated as a lone voice.
  double solo_amplitude_ = 0;
};

}  // namespace hpshift::tool
