// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "system/files.h"

namespace hpshift::tool {

/// A GStreamer pipeline, for the two things that FFmpeg's libraries do not do: playing to the sound
/// card, and playing a MIDI file on a synthesiser.
class Pipeline {
 public:
  /// Throws if a plugin is missing.
  explicit Pipeline(const char* description);
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline();

  Owned<GstElement> operator[](const char* name) const;
  void start();
  /// Waits for a moment, and says what its elements warn of. Returns false once the stream has
  /// ended, and throws the cause of an error.
  bool wait();

 private:
  Owned<GstElement> element_;
};

/// A file of audio that can be read twice. If it is a MIDI file, that is how it sounds.
class AudioFile {
 public:
  explicit AudioFile(const Path& name);

  /// What the user calls it, and what opens it.
  const Path& name() const { return file_.name(); }
  Path path() const { return played_ ? Path(played_->partial()) : file_.path(); }
  [[noreturn]] void fail(const Failure& cause) const {
    throw Failure(name().string() + " could not be processed: " + cause.what());
  }

 private:
  InputFile file_;
  std::unique_ptr<WholeFile> played_;
};

}  // namespace hpshift::tool
