// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "system/files.h"

namespace hpshift::tool {

/// Runs a GStreamer pipeline. The command needs one for the two things that it does not get from
/// FFmpeg's libraries: playing to the sound card, and rendering a MIDI file with a synthesiser.
class Pipeline {
 public:
  /// Takes a description as gst-launch-1.0 does. Throws a Failure if a plugin is missing.
  explicit Pipeline(const char* description);
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline();

  /// The element of this name.
  Owned<GstElement> operator[](const char* name) const;
  void start();
  /// Waits up to 10 ms for a message on the bus. A warning is printed, and an error is thrown as a
  /// Failure. Returns false when the stream has ended.
  bool wait();

 private:
  Owned<GstElement> element_;
};

/// An InputFile that is to be read as audio. If it is a MIDI file, it is first rendered to a
/// temporary WAV file.
class AudioFile {
 public:
  explicit AudioFile(const Path& name);

  /// The name that the user gave, for messages.
  const Path& name() const { return file_.name(); }
  /// The path to read the audio from.
  Path path() const { return rendered_ ? Path(rendered_->temporary_path()) : file_.path(); }
  /// Throws `cause` again, with the file's name in front.
  [[noreturn]] void fail(const Failure& cause) const {
    throw Failure(name().string() + " could not be processed: " + cause.what());
  }

 private:
  InputFile file_;
  /// The rendering of a MIDI file. Null for any other input.
  std::unique_ptr<AtomicFile> rendered_;
};

}  // namespace hpshift::tool
