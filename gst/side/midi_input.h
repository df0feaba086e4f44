// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "midi/midi_queue.h"
#include "midi/song.h"
#include "side/side_input.h"

namespace hpshift::gst {

/// The pad `midi`. MIDI goes in, and the keys that are held at any moment of the audio come out. It
/// takes two kinds of stream:
///
/// - Single messages, one in each buffer, are played at their running times. A stream without
///   timestamps counts as live.
/// - A Standard MIDI File is read to its end while the audio waits. The keys are then looked up in
///   it by the audio's stream time, so a seek needs nothing of the file's source.
class MidiInput final : public SideInput {
 public:
  GstFlowReturn receive_buffer(BufferPtr buffer) override;
  void receive_event(GstPad* pad, EventPtr event) override;

  /// The keys that are held just before a moment of the audio. The audio's thread calls this, and
  /// may have to wait in it.
  Keyboard keys_before(GstClockTimeDiff running_time, GstClockTimeDiff stream_time);

 private:
  void forget_stream(Restart cause) override;
  void audio_restarted() override;
  bool follows_seeks() const override { return is_file_ != true; }

  void append_to_file(GstBuffer* buffer);
  void read_file();
  bool audio_waits_for(GstClockTimeDiff running_time) const;

  MidiQueue queue_;
  /// Whether the stream is a file. It is empty until the caps tell, or the first buffer does, since
  /// filesrc sends no caps.
  std::optional<bool> is_file_;
  /// The bytes of a file that is still coming in.
  std::string file_;
  /// The file, once all of it has been read.
  std::optional<SongPlayer> song_;
};

}  // namespace hpshift::gst
