// SPDX-License-Identifier: GPL-2.0-or-later

#include "side/midi_input.h"

#include <utility>

#include "midi/song_file.h"

namespace hpshift::gst {
namespace {

/// The time of a message that has no timestamp. It is earlier than any other.
constexpr GstClockTimeDiff kAtOnce = G_MININT64;

std::optional<MidiMessage> read_message(GstBuffer* buffer) {
  std::array<std::uint8_t, 3> bytes{};
  const gsize size = gst_buffer_extract(buffer, 0, bytes.data(), bytes.size());
  return MidiMessage::read(std::span(bytes).first(size));
}

/// Whether a stream that begins with this buffer is a file. A message begins with a status byte,
/// whose top bit is set, and a file with a letter.
bool begins_file(GstBuffer* buffer) {
  std::uint8_t first = 0;
  return gst_buffer_extract(buffer, 0, &first, 1) == 1 && first < 0x80;
}

}  // namespace

void MidiInput::forget_stream(Restart cause) {
  queue_.reset();
  file_.clear();
  if (cause == Restart::kFlush) return;
  is_file_.reset();
  song_.reset();
}

void MidiInput::audio_restarted() {
  // The running time starts again, so the messages that a live source has queued would not come
  // due.
  if (live_ == true) queue_.play_before(G_MAXINT64);
  queue_.release_keys();
}

void MidiInput::append_to_file(GstBuffer* buffer) {
  const std::size_t known = file_.size();
  // A file that is too large is cut one byte over the limit, which makes read_song() refuse it.
  file_.resize(std::min(known + gst_buffer_get_size(buffer), kMostSongBytes + 1));
  gst_buffer_extract(buffer, 0, file_.data() + known, file_.size() - known);
  if (file_.size() > kMostSongBytes) read_file();
}

void MidiInput::read_file() {
  song_.emplace(read_song(std::exchange(file_, {})));
}

GstFlowReturn MidiInput::receive_buffer(BufferPtr buffer) {
  const std::optional<MidiMessage> message = read_message(buffer.get());
  Lock lock(mutex_);
  if (!is_file_ && gst_buffer_get_size(buffer.get()) > 0) is_file_ = begins_file(buffer.get());
  if (is_file_ == true) {
    append_to_file(buffer.get());
    return GST_FLOW_OK;
  }
  if (queue_.is_full()) ask_if_live(lock);
  const std::optional<GstClockTimeDiff> time = running_time(buffer->pts);
  if (time) {
    reached_ = std::max(reached_, *time);
  } else {
    live_ = true;
  }
  changed_.notify_all();
  if (message) changed_.wait(lock, [&] { return !queue_.is_full() || !may_wait_for_audio(); });
  if (is_flushing()) return GST_FLOW_FLUSHING;
  if (message && linked_) queue_.push(time.value_or(kAtOnce), *message);
  return GST_FLOW_OK;
}

void MidiInput::receive_event(GstPad* pad, EventPtr event) {
  const GstEventType type = GST_EVENT_TYPE(event.get());
  // An empty file sends no buffer before its EOS. Only its size tells it from a source of messages
  // that had none to send.
  const auto has_had_nothing = [&] {
    const Lock lock(mutex_);
    return !is_file_;
  };
  gint64 bytes = -1;
  if (type == GST_EVENT_EOS && has_had_nothing())
    gst_pad_peer_query_duration(pad, GST_FORMAT_BYTES, &bytes);

  change_and_notify([&] {
    const bool jumps = type == GST_EVENT_SEGMENT && segment_.has_value();
    follow(event.get());
    // A new segment may have skipped the note-offs of the keys that are held.
    if (jumps) queue_.push(reached_, {.kind = MidiMessage::Kind::kSystemReset});
    if (type == GST_EVENT_CAPS) {
      GstCaps* caps = nullptr;
      gst_event_parse_caps(event.get(), &caps);
      is_file_ = !gst_structure_has_name(gst_caps_get_structure(caps, 0), "audio/x-midi-event");
      if (is_file_ == false) song_.reset();
    }
    if (ended_ && (!file_.empty() || bytes == 0)) read_file();
  });
}

bool MidiInput::audio_waits_for(GstClockTimeDiff running_time) const {
  if (!is_connected() || live_ != false) return false;
  return is_file_ == true ? !song_ && !ended_ : is_short_of(running_time);
}

Keyboard MidiInput::keys_before(GstClockTimeDiff running_time, GstClockTimeDiff stream_time) {
  Lock lock(mutex_);
  ask_if_live(lock);
  while (true) {
    if (!audio_seek_done_) {
      if (queue_.is_full()) changed_.notify_all();
      queue_.play_before(running_time);
    }
    if (!audio_waits_for(running_time))
      return song_ ? song_->keys_before(stream_time) : queue_.keyboard();
    changed_.wait(lock);
  }
}

}  // namespace hpshift::gst
