// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "midi/midi_queue.h"
#include "midi/song.h"
#include "side/side_input.h"

namespace hpshift::gst {

/// The pad `midi`. It takes single messages, which are played at their running times. A stream
/// without timestamps counts as live.
///
/// The pad may also bring a whole file. The audio then waits for its end, and looks the keys up in
/// it by stream time, so that a seek needs nothing of the file's source.
class MidiInput final : public SideInput {
 public:
  GstFlowReturn receive_buffer(BufferPtr buffer) override;
  void receive_event(GstPad* pad, EventPtr event) override;

  /// For the audio: the keys that are held just before a moment. May wait for them.
  Keyboard keys_before(GstClockTimeDiff running_time, GstClockTimeDiff stream_time);

 private:
  void forget_stream(Restart cause) override;
  void audio_restarted() override;
  bool follows_seeks() const override { return is_file_ != true; }

  void append_to_file(GstBuffer* buffer);
  void read_file();
  bool audio_waits_for(GstClockTimeDiff running_time) const;

  MidiQueue queue_;
  /// Unknown until caps or the first buffer tell: filesrc sends no caps.
  std::optional<bool> is_file_;
  /// The bytes of a file that is still coming in.
  std::string file_;
  std::optional<SongPlayer> song_;
};

}  // namespace hpshift::gst
