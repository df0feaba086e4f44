// SPDX-License-Identifier: GPL-2.0-or-later

#include "tempo/timeline.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hpshift::gst {
namespace {

/// A segment's playback rate is applied up to this factor, faster or slower. Any remainder stays in
/// the segment, for downstream to apply.
constexpr double kMostAppliedRate = 16;

bool is_valid(Knot knot) {
  return GST_CLOCK_TIME_IS_VALID(knot.input) && GST_CLOCK_TIME_IS_VALID(knot.output);
}

}  // namespace

void Timeline::flush() {
  gst_segment_init(&input_, GST_FORMAT_UNDEFINED);
  output_ = input_;
  speed_knot_ = {};
  const std::scoped_lock lock(mutex_);
  shared_.running = {};
}

void Timeline::start_stream() {
  const std::scoped_lock lock(mutex_);
  shared_.map = {};
  seek_cut_.reset();
}

void Timeline::set_sample_rate(int rate) {
  const std::scoped_lock lock(mutex_);
  shared_.sample_rate = rate;
}

double Timeline::applied_rate() const {
  return std::clamp(std::abs(input_.rate), 1 / kMostAppliedRate, kMostAppliedRate);
}

/// The running times of `speed_knot_`, or those of the segments' start if it lies outside them.
Knot Timeline::running_time_of_knot() const {
  if (input_.format != GST_FORMAT_TIME) return {};
  const Knot running{gst_segment_to_running_time(&input_, GST_FORMAT_TIME, speed_knot_.input),
                     gst_segment_to_running_time(&output_, GST_FORMAT_TIME, speed_knot_.output)};
  return is_valid(running) ? running : Knot{input_.base, output_.base};
}

EventPtr Timeline::enter(EventPtr event, double tempo) {
  // The output's running time continues from the previous segment, at that segment's tempo.
  const Knot running = running_time_of_knot();
  const double previous_tempo = input_.format == GST_FORMAT_TIME ? tempo_ : tempo;
  gst_event_copy_segment(event.get(), &input_);
  seqnum_ = gst_event_get_seqnum(event.get());
  output_ = input_;
  tempo_ = tempo;
  speed_knot_ = {};
  if (!stretches_ || input_.format != GST_FORMAT_TIME) return event;

  const double slope = place_in_map(output_);
  speed_knot_ = {input_.start,
                 input_.start == input_.time ? output_.time : divided(input_.start, tempo)};
  output_.rate = input_.rate / applied_rate();
  output_.applied_rate = input_.applied_rate * speed() / slope;
  output_.base = running.to_output(input_.base, previous_tempo);
  output_.offset = divided(input_.offset, speed());
  output_.start = speed_knot_.output;
  output_.stop = to_output(input_.stop);
  output_.position = to_output(input_.position);
  const std::scoped_lock lock(mutex_);
  shared_.running = {input_.base, output_.base};
  return segment_event();
}

/// Sets the stream time and the duration of a new output segment, from the tempo map. Returns the
/// tempo that relates the two stream times within the segment.
double Timeline::place_in_map(GstSegment& output) {
  const std::scoped_lock lock(mutex_);
  TempoMap& map = shared_.map;
  if (const std::optional<GstClockTime> heard = std::exchange(seek_cut_, std::nullopt))
    map.reach({map.to_input(*heard, tempo_), *heard});
  const Knot start{input_.time, map.to_output(input_.time, tempo_)};
  const GstClockTime stop = gst_segment_to_stream_time(&input_, GST_FORMAT_TIME, input_.stop);
  const Knot end{stop, map.to_output(stop, tempo_)};
  output.time = start.output;
  if (is_valid(start)) map.reach(start);
  // Reverse playback begins at the segment's stop, which has to keep the stream time that the seek
  // asked for. So the whole segment gets the mean tempo between its two ends.
  const bool is_reverse_span =
      input_.rate < 0 && is_valid(start) && is_valid(end) && end.output > start.output;
  if (is_reverse_span) map.reach(end);
  output.duration = map.to_output(input_.duration, tempo_);
  return is_reverse_span ? static_cast<double>(end.input - start.input) /
                               static_cast<double>(end.output - start.output)
                         : tempo_;
}

EventPtr Timeline::segment_event() const {
  EventPtr event(gst_event_new_segment(&output_));
  gst_event_set_seqnum(event.get(), seqnum_);
  return event;
}

EventPtr Timeline::set_tempo(double tempo, GstClockTime pts) {
  if (tempo == tempo_ || input_.rate < 0) return nullptr;
  reach(pts);
  if (GST_CLOCK_TIME_IS_VALID(pts)) speed_knot_ = {pts, to_output(pts)};
  tempo_ = tempo;
  {
    const std::scoped_lock lock(mutex_);
    shared_.running = running_time_of_knot();
  }
  if (output_.format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID(output_.stop)) return nullptr;
  // The output's stop time would move with every change of tempo, so it is left open. Nothing is
  // lost by that, since the input is clipped to its own segment.
  output_.stop = output_.duration = GST_CLOCK_TIME_NONE;
  return segment_event();
}

void Timeline::reach(GstClockTime pts) {
  if (!stretches_ || input_.format != GST_FORMAT_TIME || input_.rate < 0) return;
  const Knot reached{gst_segment_to_stream_time(&input_, GST_FORMAT_TIME, pts),
                     gst_segment_to_stream_time(&output_, GST_FORMAT_TIME, to_output(pts))};
  const std::scoped_lock lock(mutex_);
  if (is_valid(reached)) shared_.map.reach(reached);
}

GstClockTime Timeline::to_output(GstClockTime pts) const {
  return stretches_ ? speed_knot_.to_output(pts, speed()) : pts;
}

Times Timeline::times(double tempo) const {
  const std::scoped_lock lock(mutex_);
  Times times = shared_;
  times.tempo = tempo;
  return times;
}

void Timeline::expect_seek(std::optional<GstClockTime> heard) {
  const std::scoped_lock lock(mutex_);
  seek_cut_ = heard;
}

}  // namespace hpshift::gst
