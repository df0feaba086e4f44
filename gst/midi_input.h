// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>

#include "handles.h"
#include "midi/midi_queue.h"
#include "midi/song.h"

namespace hpshift::gst {

/// Brings the stream of the MIDI pad and that of the audio together by running time. Each has its
/// own thread. Unless the MIDI is live, the audio waits until it has come far enough, and the MIDI
/// waits while the queue is full.
///
/// The pad may also bring a whole file. The audio then waits for its end, and looks the keys up in
/// it by stream time, so that a seek needs nothing of the file's source.
///
/// Its lock is taken last: nothing of GStreamer's that locks is called under it.
class MidiInput {
 public:
  /* The pad */

  /// Fails if there is one already. The owner keeps it alive until detach().
  bool attach(GstPad* pad);
  void detach();
  void set_linked(bool linked);
  void set_active(bool active);
  /// These two throw if a file cannot be read.
  GstFlowReturn receive(BufferPtr buffer);
  void receive(GstPad* pad, EventPtr event);

  /* The audio */

  /// The keys that are held just before a moment.
  Keyboard keys_before(GstClockTimeDiff running_time, GstClockTimeDiff stream_time);
  /// While it is interrupted, by a flush or a stop, keys_before() does not wait.
  void interrupt_audio();
  void restart_audio();
  /// While it has ended, the MIDI does not wait.
  void set_audio_ended(bool ended);

  /// Has the audio and then the MIDI seek. Returns what the audio did.
  bool seek(EventPtr event, const std::function<bool()>& seek_audio);

 private:
  using Lock = std::unique_lock<std::mutex>;

  template <class Change>
  void announce(Change change);
  void start_anew();
  void forget_file();
  void append_to_file(GstBuffer* buffer);
  void read_file();
  std::optional<GstClockTimeDiff> running_time(GstClockTime timestamp) const;
  void ask_if_live(Lock& lock);
  bool audio_waits_for(GstClockTimeDiff running_time) const;
  bool midi_waits() const;

  std::mutex mutex_;
  std::condition_variable changed_;
  MidiQueue queue_;

  /// Unknown until caps or the first buffer tell: filesrc sends no caps.
  std::optional<bool> is_file_;
  std::string file_;
  std::optional<SongPlayer> song_;

  GstPad* pad_ = nullptr;
  bool linked_ = false;
  bool active_ = false;
  bool flushing_ = false;
  bool ended_ = false;
  /// Unknown until upstream has answered. A stream without timestamps counts as live.
  std::optional<bool> live_;
  std::optional<GstSegment> segment_;
  /// Every message before this running time has come.
  GstClockTimeDiff reached_ = 0;

  bool audio_interrupted_ = false;
  bool audio_ended_ = false;
  /// Seeks that are under way, and whether the audio is already at the new place.
  int seeks_ = 0;
  bool audio_has_sought_ = false;
  bool making_way_ = false;
  guint32 last_seek_ = GST_SEQNUM_INVALID;
};

}  // namespace hpshift::gst
