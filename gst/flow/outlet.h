// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <gst/audio/audio.h>

#include <atomic>
#include <deque>
#include <utility>
#include <variant>
#include <vector>

#include "flow/audio_buffer.h"
#include "stream/processor.h"

namespace hpshift::gst {

/// What an Outlet pushes to. In an element that is the source pad, and in a test it is a recorder.
class Sink {
 public:
  virtual ~Sink() = default;
  virtual GstFlowReturn push(BufferPtr buffer) = 0;
  virtual bool push(EventPtr event) = 0;
  /// The object that the debug log attributes messages to. May be null.
  virtual GstObject* object() const = 0;
};

/// The output side of an element. The processor's samples go in, and timestamped buffers come out
/// to a Sink.
///
/// The effect delays the audio, so whatever travels with the audio has to be delayed too. Events,
/// new timestamps and metas are each held for a frame of the output, and are released when the
/// output reaches that frame. Buffers are split at those frames.
class Outlet {
 public:
  /// The timestamp, the offset and the buffer flags of one frame of the output. The timestamps and
  /// offsets of later frames are counted from it, so that rounding errors do not add up.
  struct Anchor {
    GstClockTime pts = GST_CLOCK_TIME_NONE;
    /// With GST_BUFFER_OFFSET_NONE, the offsets continue from the previous buffer.
    guint64 offset = 0;
    guint flags = 0;
  };

  explicit Outlet(Sink& sink) : sink_(sink) { reset(); }

  void set_format(const GstAudioInfo& info) { info_ = info; }
  void set_allocation(Allocation allocation) { allocation_ = std::move(allocation); }

  /// Discards all that is held, and forgets the segment and the anchor.
  void reset();
  /// Resets, and passes the flush-stop event on. Then it sends those held events that a flush must
  /// not discard, such as caps and tags.
  bool flush(EventPtr flush_stop);

  /// Holds an event until the output has reached `frame`.
  void hold(Frame frame, EventPtr event);
  /// Makes the timestamps count from `anchor`, from `frame` on.
  void hold(Frame frame, Anchor anchor) { held_.push_back({frame, anchor}); }
  /// Puts the metas of `carrier` on the buffer that begins at `frame`.
  void hold(Frame frame, BufferPtr carrier) { held_.push_back({frame, std::move(carrier)}); }
  bool holds_anything() const { return !held_.empty(); }
  std::size_t held_events() const { return held_events_; }

  /// Passes an event on at once.
  bool push(EventPtr event);

  /// Pushes the output that the processor has ready, but none from the frame `end` on. Releases
  /// what is held for those frames.
  void emit(Processor& processor, Frame end);
  /// In reverse playback, upstream sends runs of forward audio, each from earlier in the stream
  /// than the last. This pushes the output of the current run, as one buffer.
  void finish_reverse_run();

  /// The first result other than GST_FLOW_OK that downstream has returned. While there is one,
  /// buffers are dropped.
  GstFlowReturn flow() const { return flow_; }
  /// Returns flow(), and clears it so that buffers are pushed again.
  GstFlowReturn take_flow() { return std::exchange(flow_, GST_FLOW_OK); }

  /// Whether integer samples have clipped since the last call.
  bool take_clipped() { return std::exchange(clipped_, false); }

  /// The stream time that the output has reached, or GST_CLOCK_TIME_NONE. Any thread may call it.
  GstClockTime position() const { return position_; }

 private:
  struct HeldItem {
    Frame frame;
    std::variant<EventPtr, Anchor, BufferPtr> what;
  };

  void release(EventPtr event);
  void release(Anchor anchor);
  void release(BufferPtr carrier) { next_metas_ = std::move(carrier); }
  BufferPtr read(Processor& processor, std::size_t frames);
  void push(BufferPtr buffer);
  void set_position(GstClockTime pts);

  Sink& sink_;
  GstAudioInfo info_{};
  Allocation allocation_;
  /// The last segment that was sent downstream.
  GstSegment segment_{};
  /// In the order of their frames.
  std::deque<HeldItem> held_;
  std::size_t held_events_ = 0;
  /// Carries the metas for the next buffer.
  BufferPtr next_metas_;
  /// Sticky events that downstream has refused, the latest of each type. flush() sends them again.
  std::vector<EventPtr> refused_events_;
  /// The output that waits for finish_reverse_run().
  std::vector<BufferPtr> reverse_run_;
  Anchor anchor_;
  guint64 frames_since_anchor_ = 0;
  bool clipped_ = false;
  GstFlowReturn flow_ = GST_FLOW_OK;
  std::atomic<GstClockTime> position_ = GST_CLOCK_TIME_NONE;
};

}  // namespace hpshift::gst
