#include "timeline.h"

#include <algorithm>
#include <cmath>

#include "spectral/stretch_engine.h"

namespace hpshift::gst {
namespace {

/// A double would lose nanoseconds after a hundred days.
gint64 multiplied(gint64 value, long double factor) {
  constexpr long double kMost = G_MAXINT64 - 1024;
  return std::llround(std::clamp(static_cast<long double>(value) * factor, -kMost, kMost));
}

GstClockTime divided(GstClockTime time, double divisor) {
  if (!GST_CLOCK_TIME_IS_VALID(time)) return time;
  return static_cast<GstClockTime>(multiplied(static_cast<gint64>(time), 1.0L / divisor));
}

/// `output` + (`time` - `input`) / `speed`, and no less than 0.
GstClockTime carried(GstClockTime time, GstClockTime input, GstClockTime output, double speed) {
  if (!GST_CLOCK_TIME_IS_VALID(time)) return time;
  const gint64 since = multiplied(GST_CLOCK_DIFF(input, time), 1.0L / speed);
  return since < 0 && static_cast<GstClockTime>(-since) > output
             ? 0
             : output + static_cast<GstClockTime>(since);
}

EventPtr with_identity_of(const EventPtr& original, GstEvent* event) {
  gst_event_set_seqnum(event, gst_event_get_seqnum(original.get()));
  return EventPtr(event);
}

}  // namespace

void Timeline::reset() {
  gst_segment_init(&input_, GST_FORMAT_UNDEFINED);
  output_ = input_;
  knot_ = {};
  const std::scoped_lock lock(mutex_);
  reached_ = {};
}

double Timeline::speed() const {
  return std::clamp(wanted_speed(), 0.25, 4.0);
}

Timeline::Knot Timeline::running_time_of_knot() const {
  if (input_.format != GST_FORMAT_TIME) return {};
  const Knot running{gst_segment_to_running_time(&input_, GST_FORMAT_TIME, knot_.input),
                     gst_segment_to_running_time(&output_, GST_FORMAT_TIME, knot_.output)};
  const bool known =
      GST_CLOCK_TIME_IS_VALID(running.input) && GST_CLOCK_TIME_IS_VALID(running.output);
  return known ? running : Knot{input_.base, output_.base};
}

EventPtr Timeline::enter(EventPtr event, double tempo) {
  // Running time goes on from the last segment, at the pace that it had there.
  const Knot running = running_time_of_knot();
  const double pace = input_.format == GST_FORMAT_TIME ? speed() / std::abs(input_.rate) : tempo;
  gst_event_copy_segment(event.get(), &input_);
  seqnum_ = gst_event_get_seqnum(event.get());
  output_ = input_;
  tempo_ = tempo;
  knot_ = {};
  if (!stretches_ || input_.format != GST_FORMAT_TIME) return event;

  knot_ = {input_.start, divided(input_.start, tempo)};
  output_.rate = std::copysign(1.0, input_.rate);
  output_.applied_rate = input_.applied_rate * speed() / tempo;
  output_.base = carried(input_.base, running.input, running.output, pace);
  output_.offset = divided(input_.offset, speed());
  output_.start = knot_.output;
  output_.stop = to_output(input_.stop);
  output_.position = to_output(input_.position);
  output_.time = divided(input_.time, tempo);
  output_.duration = divided(input_.duration, tempo);
  reach(input_.start);
  return segment_event();
}

EventPtr Timeline::segment_event() const {
  EventPtr event(gst_event_new_segment(&output_));
  gst_event_set_seqnum(event.get(), seqnum_);
  return event;
}

EventPtr Timeline::set_tempo(double tempo, GstClockTime pts) {
  if (tempo == tempo_ || is_reversed()) return nullptr;
  if (GST_CLOCK_TIME_IS_VALID(pts)) knot_ = {pts, to_output(pts)};
  tempo_ = tempo;
  if (output_.format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID(output_.stop)) return nullptr;
  // The end moves with every change. The input is clipped there, so the output can do without.
  output_.stop = output_.duration = GST_CLOCK_TIME_NONE;
  return segment_event();
}

void Timeline::reach(GstClockTime pts) {
  if (!stretches_ || input_.format != GST_FORMAT_TIME) return;
  const Knot reached{gst_segment_to_stream_time(&input_, GST_FORMAT_TIME, pts),
                     gst_segment_to_stream_time(&output_, GST_FORMAT_TIME, to_output(pts))};
  const std::scoped_lock lock(mutex_);
  if (GST_CLOCK_TIME_IS_VALID(reached.input) && GST_CLOCK_TIME_IS_VALID(reached.output))
    reached_ = reached;
}

GstClockTime Timeline::to_output(GstClockTime pts) const {
  return stretches_ ? carried(pts, knot_.input, knot_.output, speed()) : pts;
}

EventPtr Timeline::map_gap(EventPtr event) const {
  if (!stretches_) return event;
  GstClockTime pts = 0;
  GstClockTime duration = 0;
  GstGapFlags flags{};
  gst_event_parse_gap(event.get(), &pts, &duration);
  gst_event_parse_gap_flags(event.get(), &flags);
  EventPtr gap =
      with_identity_of(event, gst_event_new_gap(to_output(pts), divided(duration, speed())));
  gst_event_set_gap_flags(gap.get(), flags);
  return gap;
}

EventPtr Timeline::map_segment_done(EventPtr event) const {
  GstFormat format = GST_FORMAT_UNDEFINED;
  gint64 position = 0;
  gst_event_parse_segment_done(event.get(), &format, &position);
  if (!stretches_ || format != GST_FORMAT_TIME) return event;
  return with_identity_of(event, gst_event_new_segment_done(format, scaled(position, 1 / tempo_)));
}

gint64 Timeline::duration(gint64 input_duration, double tempo) const {
  const std::scoped_lock lock(mutex_);
  return static_cast<gint64>(
      carried(static_cast<GstClockTime>(input_duration), reached_.input, reached_.output, tempo));
}

gint64 scaled(gint64 value, double factor) {
  return value == -1 ? value : multiplied(value, factor);
}

EventPtr scale_seek(EventPtr seek, double tempo) {
  double rate = 1;
  GstFormat format = GST_FORMAT_UNDEFINED;
  GstSeekFlags flags{};
  GstSeekType start_type{};
  GstSeekType stop_type{};
  gint64 start = 0;
  gint64 stop = 0;
  gst_event_parse_seek(seek.get(), &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
  if (tempo == 1 || (format != GST_FORMAT_TIME && format != GST_FORMAT_DEFAULT)) return seek;
  return with_identity_of(
      seek, gst_event_new_seek(rate, format, flags, start_type, scaled(start, tempo), stop_type,
                               scaled(stop, tempo)));
}

}  // namespace hpshift::gst
