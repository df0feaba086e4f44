// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <deque>

#include "handles.h"
#include "support/sample_queue.h"

namespace hpshift::gst {

/// Gives each frame of the input its timestamp, stream time and running time, and detects
/// discontinuities between buffers.
///
/// It does not use the timestamp of every buffer. It keeps *anchors*, each of which is a frame with
/// a known timestamp, and counts frames from the latest of them. So jitter and rounding in the
/// input's timestamps do not reach the output. A new anchor is set only where that count no longer
/// fits.
class InputClock {
 public:
  /// How a buffer follows the one before it.
  enum class Join {
    /// The sound and its timestamps both continue.
    kContinuous,
    /// The sound continues, but its timestamps count from a new anchor.
    kResync,
    /// The sound does not continue, so the effect has to be drained and started again.
    kDiscontinuity,
  };

  /// The times of one frame. Each is GST_CLOCK_TIME_NONE if the stream does not give it.
  struct Times {
    GstClockTime pts;
    GstClockTime stream_time;
    GstClockTime running_time;
  };

  InputClock() { gst_segment_init(&segment_, GST_FORMAT_UNDEFINED); }

  /// Forgets the anchors, so that the next buffer is a discontinuity.
  void stop() { anchors_.clear(); }
  /// Whether a buffer has been accepted since the last stop().
  bool is_running() const { return !anchors_.empty(); }
  void set_rate(int rate) { rate_ = rate; }
  void set_segment(const GstSegment& segment);
  /// Whether no buffer has been accepted since the last set_segment().
  bool is_in_new_segment() const { return new_segment_; }

  /// Decides how a buffer follows the last one. `frame` is the position of its first frame, and
  /// `discont` is its flag DISCONT.
  Join judge(Frame frame, GstClockTime pts, bool discont) const;
  /// Records that buffer, with the result of judge(). Unless it simply continues, it becomes an
  /// anchor.
  void accept(Frame frame, GstClockTime pts, Join join);

  // The remaining functions may be called only while the clock is running.

  /// Drops the anchors that only earlier frames than this need.
  void forget_before(Frame frame);
  /// The first frame after the last discontinuity.
  Frame start() const { return start_; }
  Times at(Frame frame) const;
  /// The stream time of a frame. Unlike at(), it always has an answer: it is negative before the
  /// start of the segment, and counts frames if the stream has no times.
  double stream_seconds(Frame frame) const;
  /// The running time of a frame, in nanoseconds, with the same extensions.
  GstClockTimeDiff running_time(Frame frame) const;

 private:
  /// A frame and its timestamp.
  struct TimedFrame {
    Frame frame;
    GstClockTime pts;
  };
  /// A frame from which times are counted, with the segment that it lies in.
  struct Anchor {
    TimedFrame origin;
    GstSegment segment;
  };

  const Anchor& anchor_of(Frame frame) const;
  GstClockTime extrapolate(TimedFrame from, Frame frame) const;
  bool continues_last_segment(Frame frame, GstClockTime pts) const;

  int rate_ = 1;
  GstSegment segment_{};
  bool new_segment_ = false;
  std::deque<Anchor> anchors_;
  Frame start_ = 0;
  /// The start of the latest buffer that had a timestamp, or that became an anchor.
  TimedFrame last_{};
};

}  // namespace hpshift::gst
