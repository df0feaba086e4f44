// SPDX-License-Identifier: GPL-2.0-or-later

#include "flow/outlet.h"

#include <utility>

namespace hpshift::gst {
namespace {

/// In reverse playback, a run is pushed early once it has this many buffers, to limit memory. With
/// buffers of a thousand frames, that is about 20 s at 48 kHz.
constexpr std::size_t kLongestRunBuffers = 1000;

/// Whether an event stays in force across a flush, as caps, tags and stream-start do.
bool outlives_flush(GstEvent* event) {
  const GstEventType type = GST_EVENT_TYPE(event);
  return GST_EVENT_IS_STICKY(event) && type != GST_EVENT_SEGMENT &&
         type != GST_EVENT_STREAM_GROUP_DONE;
}

}  // namespace

void Outlet::reset() {
  gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
  held_.clear();
  held_events_ = 0;
  next_metas_.reset();
  refused_events_.clear();
  reverse_run_.clear();
  anchor_ = {};
  frames_since_anchor_ = 0;
  flow_ = GST_FLOW_OK;
  position_ = GST_CLOCK_TIME_NONE;
}

bool Outlet::flush(EventPtr flush_stop) {
  // Upstream believes that these events have been delivered, and will not send them again.
  std::vector<EventPtr> undelivered = std::move(refused_events_);
  for (HeldItem& item : held_) {
    auto* event = std::get_if<EventPtr>(&item.what);
    if (event != nullptr && outlives_flush(event->get())) undelivered.push_back(std::move(*event));
  }
  reset();
  const bool result = sink_.push(std::move(flush_stop));
  for (EventPtr& event : undelivered) release(std::move(event));
  return result;
}

bool Outlet::push(EventPtr event) {
  finish_reverse_run();
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_SEGMENT) {
    gst_event_copy_segment(event.get(), &segment_);
    set_position(segment_.rate < 0 ? segment_.stop : segment_.start);
  }
  return sink_.push(std::move(event));
}

void Outlet::hold(Frame frame, EventPtr event) {
  GST_DEBUG_OBJECT(sink_.object(), "holding %s until frame %" G_GINT64_FORMAT,
                   GST_EVENT_TYPE_NAME(event.get()), frame);
  held_.push_back({frame, std::move(event)});
  ++held_events_;
}

void Outlet::release(EventPtr event) {
  GST_DEBUG_OBJECT(sink_.object(), "releasing %" GST_PTR_FORMAT, event.get());
  // A pad that has begun to flush refuses even sticky events, so keep a reference for flush().
  EventPtr spare(outlives_flush(event.get()) ? gst_event_ref(event.get()) : nullptr);
  if (!push(std::move(event)) && spare) {
    std::erase_if(refused_events_, [&](const EventPtr& old) { return old->type == spare->type; });
    refused_events_.push_back(std::move(spare));
  }
}

void Outlet::release(Anchor anchor) {
  if (anchor.offset == GST_BUFFER_OFFSET_NONE)
    anchor.offset = anchor_.offset + frames_since_anchor_;
  // If no buffer has carried the last anchor's flags, such as DISCONT, the new one inherits them.
  if (frames_since_anchor_ == 0) anchor.flags |= anchor_.flags;
  anchor_ = anchor;
  frames_since_anchor_ = 0;
}

void Outlet::emit(Processor& processor, Frame end) {
  while (true) {
    const Frame first = processor.frames_read();
    while (!held_.empty() && held_.front().frame <= first) {
      HeldItem item = std::move(held_.front());
      held_.pop_front();
      if (std::holds_alternative<EventPtr>(item.what)) --held_events_;
      std::visit([this](auto& what) { release(std::move(what)); }, item.what);
    }
    const Frame next_held_frame = held_.empty() ? end : held_.front().frame;
    const Frame frames = std::min(
        {end - first, next_held_frame - first, static_cast<Frame>(processor.frames_ready())});
    if (frames <= 0) return;

    BufferPtr buffer = read(processor, static_cast<std::size_t>(frames));
    if (segment_.rate > 0) {
      push(std::move(buffer));
    } else {
      // An audio sink reverses each buffer on its own, and plays them in the order of arrival. A
      // run in several buffers would be heard with its pieces in the wrong order.
      reverse_run_.push_back(std::move(buffer));
      if (reverse_run_.size() == kLongestRunBuffers) finish_reverse_run();
    }
  }
}

void Outlet::finish_reverse_run() {
  if (!reverse_run_.empty())
    push(join_audio_buffers(info_, allocation_, std::exchange(reverse_run_, {})));
}

/// Reads `frames` frames from the processor into a new buffer, and stamps it.
BufferPtr Outlet::read(Processor& processor, std::size_t frames) {
  BufferPtr buffer = new_audio_buffer(info_, allocation_, frames);
  clipped_ |= !processor.read(MappedAudio(buffer.get(), info_, GST_MAP_WRITE).output(), 0, frames);

  if (const BufferPtr carrier = std::move(next_metas_))
    copy_lasting_metas(carrier.get(), buffer.get());
  const guint64 first = std::exchange(frames_since_anchor_, frames_since_anchor_ + frames);
  if (first == 0) GST_BUFFER_FLAG_SET(buffer.get(), anchor_.flags);
  buffer->offset = anchor_.offset + first;
  buffer->offset_end = buffer->offset + frames;
  if (GST_CLOCK_TIME_IS_VALID(anchor_.pts)) {
    const auto time_of = [&](guint64 frame) {
      return anchor_.pts + gst_util_uint64_scale_int(frame, GST_SECOND, info_.rate);
    };
    buffer->pts = time_of(first);
    buffer->duration = time_of(first + frames) - buffer->pts;
  }
  return buffer;
}

void Outlet::push(BufferPtr buffer) {
  if (GST_CLOCK_TIME_IS_VALID(buffer->pts))
    set_position(buffer->pts + (segment_.rate < 0 ? 0 : buffer->duration));
  GST_LOG_OBJECT(sink_.object(), "pushing %" GST_PTR_FORMAT, buffer.get());
  if (flow_ == GST_FLOW_OK) flow_ = sink_.push(std::move(buffer));
}

void Outlet::set_position(GstClockTime pts) {
  const bool timed = segment_.format == GST_FORMAT_TIME && GST_CLOCK_TIME_IS_VALID(pts);
  position_ =
      timed ? gst_segment_to_stream_time(&segment_, GST_FORMAT_TIME, std::min(pts, segment_.stop))
            : GST_CLOCK_TIME_NONE;
}

}  // namespace hpshift::gst
