// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "midi/melody_file.h"
#include "stream/processor.h"
#include "system/files.h"

namespace hpshift::tool {

/// The notes that a lone voice is tuned to, as a Standard MIDI File. Played back with
/// midi-octaves=played, each takes effect in the very hop in which it was chosen.
class SungNotes {
 public:
  /// Throws if it cannot be written.
  explicit SungNotes(const Path& path);

  /// After each hop.
  void hear(const Processor& processor);
  /// Says if the input was no lone voice.
  void write(Remarks& remarks);
  void commit() { file_.commit(); }

 private:
  WholeFile file_;
  /// From 0 to 15. It is the one that `midi-channel` listens to, so that the file is heard again.
  long channel_ = 0;
  std::vector<MelodyNote> notes_;
  /// The summed amplitude of the hops: of all, and of those of a solo.
  double heard_ = 0;
  double heard_alone_ = 0;
};

}  // namespace hpshift::tool
