// SPDX-License-Identifier: GPL-2.0-or-later

#include "side/side_input.h"

#include <algorithm>
#include <utility>

namespace hpshift::gst {

void SideInput::start_anew(Restart cause) {
  if (cause != Restart::kFlush) live_.reset();
  ended_ = false;
  segment_.reset();
  reached_ = 0;
  forget_stream(cause);
}

bool SideInput::attach(GstPad* pad) {
  const Lock lock(mutex_);
  if (pad_ != nullptr) return false;
  pad_ = pad;
  has_pad_ = true;
  return true;
}

void SideInput::detach() {
  change_and_notify([&] {
    pad_ = nullptr;
    has_pad_ = linked_ = false;
    start_anew(Restart::kActivation);
  });
}

void SideInput::set_linked(bool linked) {
  change_and_notify([&] {
    linked_ = linked;
    start_anew(Restart::kRelink);
  });
}

void SideInput::set_active(bool active) {
  change_and_notify([&] {
    active_ = active;
    flushing_ = false;
    start_anew(Restart::kActivation);
  });
}

std::optional<GstClockTimeDiff> SideInput::running_time(GstClockTime timestamp) const {
  if (!GST_CLOCK_TIME_IS_VALID(timestamp)) return std::nullopt;
  guint64 time = timestamp;
  // A timestamp before the start of the segment, as after a seek, gives a negative time, and so is
  // due at once.
  const int sign =
      segment_ && segment_->format == GST_FORMAT_TIME
          ? gst_segment_to_running_time_full(&*segment_, GST_FORMAT_TIME, timestamp, &time)
          : 1;
  return sign * static_cast<GstClockTimeDiff>(std::min<guint64>(time, G_MAXINT64));
}

bool SideInput::may_wait_for_audio() const {
  return !is_flushing() && linked_ && live_ != true && !audio_ended_ && !must_not_block_;
}

void SideInput::follow(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_FLUSH_START:
      flushing_ = true;
      break;
    case GST_EVENT_FLUSH_STOP:
      flushing_ = audio_seek_done_ = false;
      last_flush_ = gst_event_get_seqnum(event);
      start_anew(Restart::kFlush);
      break;
    case GST_EVENT_STREAM_START:
      ended_ = false;
      break;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment(event, &segment_.emplace());
      reached_ = running_time(segment_->start).value_or(0);
      ended_ = must_not_block_ = false;
      break;
    case GST_EVENT_GAP: {
      GstClockTime start = 0;
      GstClockTime duration = 0;
      gst_event_parse_gap(event, &start, &duration);
      const GstClockTime end = start + (GST_CLOCK_TIME_IS_VALID(duration) ? duration : 0);
      reached_ = std::max(reached_, running_time(end).value_or(0));
      break;
    }
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_STREAM_GROUP_DONE:
    case GST_EVENT_EOS:
      ended_ = true;
      break;
    default:
      break;
  }
}

void SideInput::ask_if_live(Lock& lock) {
  if (live_ || !linked_ || pad_ == nullptr) return;
  const ObjectPtr<GstPad> pad(GST_PAD_CAST(gst_object_ref(pad_)));
  lock.unlock();
  const std::optional<bool> live = is_upstream_live(pad.get());
  lock.lock();
  if (!live || live_ || !linked_) return;
  GST_INFO_OBJECT(pad.get(), "the source is %s", *live ? "live" : "not live");
  live_ = live;
  changed_.notify_all();
}

void SideInput::interrupt_audio() {
  change_and_notify([&] { audio_interrupted_ = true; });
}

void SideInput::restart_audio() {
  change_and_notify([&] {
    audio_interrupted_ = audio_ended_ = false;
    audio_seek_done_ = seeks_ > 0;
    audio_restarted();
  });
}

void SideInput::set_audio_ended(bool ended) {
  change_and_notify([&] { audio_ended_ = ended; });
}

bool SideInput::seek(EventPtr event, const std::function<bool()>& seek_audio) {
  const guint32 number = gst_event_get_seqnum(event.get());
  ObjectPtr<GstPad> pad;
  {
    Lock lock(mutex_);
    ask_if_live(lock);
    // Every sink of a pipeline sends the same seek, and it is passed on only once.
    if (pad_ != nullptr && linked_ && live_ != true && follows_seeks() && last_flush_ != number &&
        std::exchange(last_seek_, number) != number)
      pad.reset(GST_PAD_CAST(gst_object_ref(pad_)));
  }
  if (!pad) return seek_audio();

  // A side input that has ended will play again after the seek, so the audio has to wait for it
  // again.
  bool had_ended = false;
  change_and_notify([&] {
    ++seeks_;
    had_ended = std::exchange(ended_, false);
  });
  const bool sought = seek_audio();
  GstSeekFlags flags{};
  gst_event_parse_seek(event.get(), nullptr, nullptr, &flags, nullptr, nullptr, nullptr, nullptr);
  bool followed = false;
  change_and_notify([&] {
    must_not_block_ = sought && (flags & GST_SEEK_FLAG_FLUSH) == 0;
    // If both streams have one source, through a tee or a demuxer, the audio's seek has moved both.
    followed = last_flush_ == number;
  });
  followed = followed || (sought && gst_pad_push_event(pad.get(), event.release()));
  change_and_notify([&] {
    if (--seeks_ == 0) audio_seek_done_ = false;
    must_not_block_ = false;
    if (!followed) ended_ |= had_ended;
  });
  return sought;
}

std::optional<bool> is_upstream_live(GstPad* sink) {
  g_autoptr(GstQuery) query = gst_query_new_latency();
  if (!gst_pad_peer_query(sink, query)) return std::nullopt;
  gboolean live = FALSE;
  gst_query_parse_latency(query, &live, nullptr, nullptr);
  return live != FALSE;
}

}  // namespace hpshift::gst
