// SPDX-License-Identifier: GPL-2.0-or-later

#include "midi_input.h"

#include <utility>

#include "midi/song_file.h"

namespace hpshift::gst {
namespace {

constexpr GstClockTimeDiff kAtOnce = G_MININT64;

std::optional<MidiMessage> read_message(GstBuffer* buffer) {
  std::array<std::uint8_t, 3> bytes{};
  const gsize size = gst_buffer_extract(buffer, 0, bytes.data(), bytes.size());
  return MidiMessage::read(std::span(bytes).first(size));
}

/// A message begins with a status byte, and a file with a letter.
bool begins_file(GstBuffer* buffer) {
  std::uint8_t first = 0;
  return gst_buffer_extract(buffer, 0, &first, 1) == 1 && first < 0x80;
}

}  // namespace

template <class Change>
void MidiInput::announce(Change change) {
  const Lock lock(mutex_);
  // Nobody wakes before the lock is let go, and the change may throw.
  changed_.notify_all();
  change();
}

void MidiInput::start_anew() {
  queue_.reset();
  ended_ = false;
  segment_.reset();
  reached_ = 0;
  file_.clear();
}

void MidiInput::forget_file() {
  is_file_.reset();
  song_.reset();
}

void MidiInput::append_to_file(GstBuffer* buffer) {
  const std::size_t known = file_.size();
  // One byte too many is enough to have it refused.
  file_.resize(std::min(known + gst_buffer_get_size(buffer), kMostSongBytes + 1));
  gst_buffer_extract(buffer, 0, file_.data() + known, file_.size() - known);
  if (file_.size() > kMostSongBytes) read_file();
}

void MidiInput::read_file() {
  song_.emplace(read_song(std::exchange(file_, {})));
}

bool MidiInput::attach(GstPad* pad) {
  const Lock lock(mutex_);
  if (pad_ != nullptr) return false;
  pad_ = pad;
  return true;
}

void MidiInput::detach() {
  announce([&] {
    pad_ = nullptr;
    linked_ = false;
    start_anew();
    forget_file();
  });
}

void MidiInput::set_linked(bool linked) {
  announce([&] {
    linked_ = linked;
    live_.reset();
    forget_file();
    start_anew();
  });
}

void MidiInput::set_active(bool active) {
  announce([&] {
    active_ = active;
    flushing_ = false;
    live_.reset();
    forget_file();
    start_anew();
  });
}

std::optional<GstClockTimeDiff> MidiInput::running_time(GstClockTime timestamp) const {
  if (!GST_CLOCK_TIME_IS_VALID(timestamp)) return std::nullopt;
  guint64 time = timestamp;
  // What lies before the segment, as after a seek, is played at once and sets the keys.
  const int sign =
      segment_ && segment_->format == GST_FORMAT_TIME
          ? gst_segment_to_running_time_full(&*segment_, GST_FORMAT_TIME, timestamp, &time)
          : 1;
  return sign * static_cast<GstClockTimeDiff>(std::min<guint64>(time, G_MAXINT64));
}

bool MidiInput::midi_waits() const {
  return queue_.is_full() && active_ && linked_ && !flushing_ && live_ != true && !audio_ended_ &&
         !making_way_;
}

GstFlowReturn MidiInput::receive(BufferPtr buffer) {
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
  if (message) changed_.wait(lock, [&] { return !midi_waits(); });
  if (flushing_ || !active_) return GST_FLOW_FLUSHING;
  if (message && linked_) queue_.push(time.value_or(kAtOnce), *message);
  return GST_FLOW_OK;
}

void MidiInput::receive(GstPad* pad, EventPtr event) {
  // An empty file brings no buffer and no segment.
  const auto has_had_nothing = [&] {
    const Lock lock(mutex_);
    return !is_file_;
  };
  gint64 bytes = -1;
  if (event->type == GST_EVENT_EOS && has_had_nothing())
    gst_pad_peer_query_duration(pad, GST_FORMAT_BYTES, &bytes);
  announce([&] {
    switch (GST_EVENT_TYPE(event.get())) {
      case GST_EVENT_FLUSH_START:
        flushing_ = true;
        break;
      case GST_EVENT_FLUSH_STOP:
        flushing_ = audio_has_sought_ = false;
        start_anew();
        break;
      case GST_EVENT_STREAM_START:
        ended_ = false;
        break;
      case GST_EVENT_CAPS: {
        GstCaps* caps = nullptr;
        gst_event_parse_caps(event.get(), &caps);
        is_file_ = !gst_structure_has_name(gst_caps_get_structure(caps, 0), "audio/x-midi-event");
        if (is_file_ == false) song_.reset();
        break;
      }
      case GST_EVENT_SEGMENT: {
        const bool jumps = segment_.has_value();
        gst_event_copy_segment(event.get(), &segment_.emplace());
        reached_ = running_time(segment_->start).value_or(0);
        // The ends of the notes that are held may have been left behind.
        if (jumps) queue_.push(reached_, {.kind = MidiMessage::Kind::kSystemReset});
        ended_ = making_way_ = false;
        break;
      }
      case GST_EVENT_GAP: {
        GstClockTime start = 0;
        GstClockTime duration = 0;
        gst_event_parse_gap(event.get(), &start, &duration);
        const GstClockTime end = start + (GST_CLOCK_TIME_IS_VALID(duration) ? duration : 0);
        reached_ = std::max(reached_, running_time(end).value_or(0));
        break;
      }
      case GST_EVENT_SEGMENT_DONE:
      case GST_EVENT_STREAM_GROUP_DONE:
      case GST_EVENT_EOS: {
        ended_ = true;
        if (!file_.empty() || bytes == 0) read_file();
        break;
      }
      default:
        break;
    }
  });
}

void MidiInput::ask_if_live(Lock& lock) {
  if (live_ || !linked_ || pad_ == nullptr) return;
  const ObjectPtr<GstPad> pad(GST_PAD_CAST(gst_object_ref(pad_)));
  lock.unlock();
  g_autoptr(GstQuery) query = gst_query_new_latency();
  const bool answered = gst_pad_peer_query(pad.get(), query);
  gboolean live = FALSE;
  gst_query_parse_latency(query, &live, nullptr, nullptr);
  lock.lock();
  if (!answered || live_ || !linked_) return;
  GST_INFO_OBJECT(pad.get(), "the MIDI is %s",
                  live ? "live" : "not live, so the audio waits for it");
  live_ = live;
  changed_.notify_all();
}

bool MidiInput::audio_waits_for(GstClockTimeDiff running_time) const {
  if (audio_interrupted_ || !linked_ || !active_ || live_ != false) return false;
  if (is_file_ == true) return !song_ && !ended_;
  return audio_has_sought_ || flushing_ || (!ended_ && reached_ < running_time);
}

Keyboard MidiInput::keys_before(GstClockTimeDiff running_time, GstClockTimeDiff stream_time) {
  Lock lock(mutex_);
  ask_if_live(lock);
  while (true) {
    if (!audio_has_sought_) {
      if (queue_.is_full()) changed_.notify_all();
      queue_.play_before(running_time);
    }
    if (!audio_waits_for(running_time))
      return song_ ? song_->keys_before(stream_time) : queue_.keyboard();
    changed_.wait(lock);
  }
}

void MidiInput::interrupt_audio() {
  announce([&] { audio_interrupted_ = true; });
}

void MidiInput::restart_audio() {
  announce([&] {
    audio_interrupted_ = audio_ended_ = false;
    audio_has_sought_ = seeks_ > 0;
    // Running time starts again, so what a live source has sent for later would never be due.
    if (live_ == true) queue_.play_before(G_MAXINT64);
    queue_.release_keys();
  });
}

void MidiInput::set_audio_ended(bool ended) {
  announce([&] { audio_ended_ = ended; });
}

bool MidiInput::seek(EventPtr event, const std::function<bool()>& seek_audio) {
  ObjectPtr<GstPad> pad;
  {
    Lock lock(mutex_);
    ask_if_live(lock);
    // Each sink of a pipeline sends the same seek.
    const guint32 number = gst_event_get_seqnum(event.get());
    if (pad_ != nullptr && linked_ && live_ != true && is_file_ != true &&
        std::exchange(last_seek_, number) != number)
      pad.reset(GST_PAD_CAST(gst_object_ref(pad_)));
  }
  if (!pad) return seek_audio();

  bool had_ended = false;
  announce([&] {
    ++seeks_;
    had_ended = std::exchange(ended_, false);
  });
  const bool sought = seek_audio();
  // A seek without a flush has to get past the buffer that is waiting here.
  GstSeekFlags flags{};
  gst_event_parse_seek(event.get(), nullptr, nullptr, &flags, nullptr, nullptr, nullptr, nullptr);
  announce([&] { making_way_ = sought && (flags & GST_SEEK_FLAG_FLUSH) == 0; });
  const bool followed = sought && gst_pad_push_event(pad.get(), event.release());
  announce([&] {
    if (--seeks_ == 0) audio_has_sought_ = false;
    making_way_ = false;
    if (!followed) ended_ |= had_ended;
  });
  return sought;
}

}  // namespace hpshift::gst
