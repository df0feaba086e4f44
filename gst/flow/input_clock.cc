// SPDX-License-Identifier: GPL-2.0-or-later

#include "flow/input_clock.h"

#include <cstdlib>

namespace hpshift::gst {
namespace {

/// Timestamps may drift this far from the count of frames before a new anchor is set. GStreamer's
/// audio sinks tolerate the same.
constexpr GstClockTimeDiff kDriftLimit = 40 * GST_MSECOND;

/// Containers round timestamps to milliseconds, so a jump up to this size does not mean that sound
/// is missing.
constexpr GstClockTimeDiff kLeastDiscontinuity = 2 * GST_MSECOND;

GstClockTimeDiff distance(GstClockTime a, GstClockTime b) {
  return std::abs(GST_CLOCK_DIFF(a, b));
}

bool is_timed(const GstSegment& segment, GstClockTime pts) {
  return segment.format == GST_FORMAT_TIME && GST_CLOCK_TIME_IS_VALID(pts);
}

/// Converts a timestamp with gst_segment_to_running_time_full() or
/// gst_segment_to_stream_time_full(). Those also work outside the segment, where the result may be
/// negative.
GstClockTimeDiff signed_time(decltype(gst_segment_to_stream_time_full) convert,
                             const GstSegment& segment, GstClockTime pts) {
  guint64 time = 0;
  const int sign = convert(&segment, GST_FORMAT_TIME, pts, &time);
  return sign * static_cast<GstClockTimeDiff>(time);
}

}  // namespace

void InputClock::set_segment(const GstSegment& segment) {
  segment_ = segment;
  new_segment_ = true;
}

InputClock::Join InputClock::judge(Frame frame, GstClockTime pts, bool discont) const {
  if (!is_running()) return Join::kDiscontinuity;
  if (new_segment_)
    return continues_last_segment(frame, pts) ? Join::kResync : Join::kDiscontinuity;
  if (!GST_CLOCK_TIME_IS_VALID(pts)) return Join::kContinuous;
  if (!GST_CLOCK_TIME_IS_VALID(last_.pts)) return Join::kResync;

  const bool jumped = distance(pts, extrapolate(last_, frame)) > kLeastDiscontinuity;
  if (jumped && (discont || segment_.rate < 0)) return Join::kDiscontinuity;
  // After a DISCONT, the timestamps are followed to within a frame and a half.
  const GstClockTimeDiff allowed =
      discont ? 3 * GST_SECOND / (GstClockTimeDiff{2} * rate_) : kDriftLimit;
  return distance(pts, at(frame).pts) > allowed ? Join::kResync : Join::kContinuous;
}

/// Whether the first buffer of a new segment carries on in running time where the old segment
/// ended, as in a loop or in gapless playback. Streams without times are assumed to, and reverse
/// playback never does.
bool InputClock::continues_last_segment(Frame frame, GstClockTime pts) const {
  const GstSegment& old = anchors_.back().segment;
  if (old.rate < 0 || segment_.rate < 0) return false;
  if (!GST_CLOCK_TIME_IS_VALID(pts)) pts = segment_.start;
  if (!is_timed(old, last_.pts) || !is_timed(segment_, pts)) return true;
  const GstClockTimeDiff end =
      signed_time(gst_segment_to_running_time_full, old, extrapolate(last_, frame));
  return std::abs(signed_time(gst_segment_to_running_time_full, segment_, pts) - end) <=
         kDriftLimit;
}

void InputClock::accept(Frame frame, GstClockTime pts, Join join) {
  if (!is_running()) start_ = frame;
  if (join != Join::kContinuous) anchors_.push_back({{frame, pts}, segment_});
  if (join != Join::kContinuous || GST_CLOCK_TIME_IS_VALID(pts)) last_ = {frame, pts};
  new_segment_ = false;
}

void InputClock::forget_before(Frame frame) {
  while (anchors_.size() > 1 && anchors_[1].origin.frame <= frame) anchors_.pop_front();
}

const InputClock::Anchor& InputClock::anchor_of(Frame frame) const {
  std::size_t i = anchors_.size() - 1;
  while (i > 0 && anchors_[i].origin.frame > frame) --i;
  return anchors_[i];
}

GstClockTime InputClock::extrapolate(TimedFrame from, Frame frame) const {
  if (!GST_CLOCK_TIME_IS_VALID(from.pts)) return GST_CLOCK_TIME_NONE;
  return from.pts +
         gst_util_uint64_scale_int(static_cast<guint64>(std::max<Frame>(frame - from.frame, 0)),
                                   GST_SECOND, rate_);
}

InputClock::Times InputClock::at(Frame frame) const {
  const Anchor& anchor = anchor_of(frame);
  const GstClockTime pts = extrapolate(anchor.origin, frame);
  if (!is_timed(anchor.segment, pts)) return {pts, GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE};
  return {pts, gst_segment_to_stream_time(&anchor.segment, GST_FORMAT_TIME, pts),
          gst_segment_to_running_time(&anchor.segment, GST_FORMAT_TIME, pts)};
}

double InputClock::stream_seconds(Frame frame) const {
  const auto& [origin, segment] = anchor_of(frame);
  if (!is_timed(segment, origin.pts)) return static_cast<double>(frame) / rate_;
  return static_cast<double>(signed_time(gst_segment_to_stream_time_full, segment, origin.pts)) /
             GST_SECOND +
         static_cast<double>(frame - origin.frame) / rate_ * segment.applied_rate;
}

GstClockTimeDiff InputClock::running_time(Frame frame) const {
  const auto& [origin, segment] = anchor_of(frame);
  if (is_timed(segment, origin.pts))
    return signed_time(gst_segment_to_running_time_full, segment, extrapolate(origin, frame));
  return static_cast<GstClockTimeDiff>(extrapolate({.frame = 0, .pts = 0}, frame));
}

}  // namespace hpshift::gst
