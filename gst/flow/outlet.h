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

/// Where the output goes: a source pad, or a test.
class Sink {
 public:
  virtual ~Sink() = default;
  virtual GstFlowReturn push(BufferPtr buffer) = 0;
  virtual bool push(EventPtr event) = 0;
  /// What the debug log names. May be null.
  virtual GstObject* object() const = 0;
};

/// Stamps the processor's output and pushes it, with each event at the frame where it came in.
class Outlet {
 public:
  /// The stamps and flags of one frame. Those that follow are counted from it.
  struct Anchor {
    GstClockTime pts = GST_CLOCK_TIME_NONE;
    /// GST_BUFFER_OFFSET_NONE counts on from the last buffer.
    guint64 offset = 0;
    guint flags = 0;
  };

  explicit Outlet(Sink& sink) : sink_(sink) { reset(); }

  void set_format(const GstAudioInfo& info) { info_ = info; }
  void set_allocation(Allocation allocation) { allocation_ = std::move(allocation); }

  /// Forgets everything.
  void reset();
  /// The same for a flush, which is passed on. Sticky events that outlive it follow it.
  bool flush(EventPtr flush_stop);

  /// These wait until the output has reached `frame`.
  void hold(Frame frame, EventPtr event);
  void hold(Frame frame, Anchor anchor) { marks_.push_back({frame, anchor}); }
  /// The metas of `carrier` go on the buffer that begins there.
  void hold(Frame frame, BufferPtr carrier) { marks_.push_back({frame, std::move(carrier)}); }
  bool holds_anything() const { return !marks_.empty(); }
  std::size_t held_events() const { return held_events_; }

  /// Passes an event on at once.
  bool push(EventPtr event);

  /// Pushes what is ready, up to the frame `end`.
  void emit(Processor& processor, Frame end);
  /// Pushes what has been gathered in reverse playback.
  void finish_run();

  /// The first result other than OK since take_flow(). Until then, no more buffers are pushed.
  GstFlowReturn flow() const { return flow_; }
  GstFlowReturn take_flow() { return std::exchange(flow_, GST_FLOW_OK); }

  /// Whether integer samples have clipped since the last call.
  bool take_clipped() { return std::exchange(clipped_, false); }

  /// The stream time that the output has reached, or GST_CLOCK_TIME_NONE. For any thread.
  GstClockTime position() const { return position_; }

 private:
  struct Mark {
    Frame frame;
    std::variant<EventPtr, Anchor, BufferPtr> what;
  };

  void release(EventPtr event);
  void release(Anchor anchor);
  void release(BufferPtr carrier) { metas_ = std::move(carrier); }
  BufferPtr read(Processor& processor, std::size_t frames);
  void push(BufferPtr buffer);
  void move_to(GstClockTime pts);

  Sink& sink_;
  GstAudioInfo info_{};
  Allocation allocation_;
  GstSegment segment_{};
  std::deque<Mark> marks_;
  std::size_t held_events_ = 0;
  BufferPtr metas_;
  std::vector<EventPtr> refused_;
  std::vector<BufferPtr> run_;
  Anchor anchor_;
  guint64 frames_since_anchor_ = 0;
  bool clipped_ = false;
  GstFlowReturn flow_ = GST_FLOW_OK;
  std::atomic<GstClockTime> position_ = GST_CLOCK_TIME_NONE;
};

}  // namespace hpshift::gst
