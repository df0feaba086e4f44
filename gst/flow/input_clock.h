// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <deque>

#include "handles.h"
#include "support/sample_queue.h"

namespace hpshift::gst {

/// Knows the time of each frame of input that is still held, and judges whether a buffer goes on
/// from the last.
class InputClock {
 public:
  enum class Join {
    kSeamless,
    /// The sound goes on, but its timestamps count from a new anchor.
    kMoved,
    /// The sound does not go on.
    kHole,
  };

  /// Each is GST_CLOCK_TIME_NONE if the stream does not tell.
  struct Times {
    GstClockTime pts;
    GstClockTime stream_time;
    GstClockTime running_time;
  };

  InputClock() { gst_segment_init(&segment_, GST_FORMAT_UNDEFINED); }

  /// Forgets the anchors: whatever comes next is after a hole.
  void stop() { anchors_.clear(); }
  bool is_running() const { return !anchors_.empty(); }
  void set_rate(int rate) { rate_ = rate; }
  void set_segment(const GstSegment& segment);
  bool is_in_new_segment() const { return new_segment_; }

  /// For a buffer whose first frame is `frame`. accept() has to follow.
  Join judge(Frame frame, GstClockTime pts, bool discont) const;
  void accept(Frame frame, GstClockTime pts, Join join);

  /// The rest need a running clock.
  void forget_before(Frame frame);
  /// The first frame after the last hole.
  Frame start() const { return start_; }
  Times at(Frame frame) const;
  /// The stream time. It counts frames where there is none, and runs on below zero.
  double stream_seconds(Frame frame) const;
  /// The same for the running time.
  GstClockTimeDiff running_time(Frame frame) const;

 private:
  struct Stamp {
    Frame frame;
    GstClockTime pts;
  };
  struct Anchor {
    Stamp stamp;
    GstSegment segment;
  };

  const Anchor& anchor_of(Frame frame) const;
  GstClockTime extrapolate(Stamp from, Frame frame) const;
  bool continues_last_segment(Frame frame, GstClockTime pts) const;

  int rate_ = 1;
  GstSegment segment_{};
  bool new_segment_ = false;
  std::deque<Anchor> anchors_;
  Frame start_ = 0;
  Stamp last_{};  // of the latest buffer that had one
};

}  // namespace hpshift::gst
