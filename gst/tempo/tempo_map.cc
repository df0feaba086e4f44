// SPDX-License-Identifier: GPL-2.0-or-later

#include "tempo/tempo_map.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace hpshift::gst {
namespace {

/// A knot this close to the straight line between its neighbours marks no change of tempo, only
/// rounding, and is removed.
constexpr GstClockTimeDiff kStraightNanoseconds = 2;

/// A gliding tempo adds a knot at every hop. At this many knots, every second one of the older half
/// is removed, to limit memory.
constexpr std::size_t kMostKnots = 4096;

/// Multiplies nanoseconds without overflow. It uses long double, since a double no longer holds
/// every nanosecond after about a hundred days.
gint64 multiplied(gint64 value, long double factor) {
  constexpr long double kMost = G_MAXINT64 - 1024;
  return std::llround(std::clamp(static_cast<long double>(value) * factor, -kMost, kMost));
}

/// Returns to + (time - from) * factor, or 0 if that is negative.
GstClockTime extrapolated(GstClockTime time, GstClockTime from, GstClockTime to,
                          long double factor) {
  if (!GST_CLOCK_TIME_IS_VALID(time)) return time;
  const gint64 since = multiplied(GST_CLOCK_DIFF(from, time), factor);
  return since < 0 && static_cast<GstClockTime>(-since) > to
             ? 0
             : to + static_cast<GstClockTime>(since);
}

/// One of a knot's two times: &Knot::input or &Knot::output.
using Side = GstClockTime Knot::*;

/// Converts `time` from one side to the other, along the line through two knots.
GstClockTime interpolated(Knot a, Knot b, GstClockTime time, Side from, Side to) {
  return a.*to + gst_util_uint64_scale_round(time - a.*from, b.*to - a.*to, b.*from - a.*from);
}

/// Converts a time that lies before the last knot.
GstClockTime look_up(const std::vector<Knot>& knots, GstClockTime time, Side from, Side to) {
  const auto after = std::ranges::upper_bound(knots, time, {}, from);
  return interpolated(after[-1], *after, time, from, to);
}

}  // namespace

GstClockTime divided(GstClockTime time, double divisor) {
  return Knot{}.to_output(time, divisor);
}

GstClockTime Knot::to_output(GstClockTime time, double tempo) const {
  return extrapolated(time, input, output, 1.0L / tempo);
}

GstClockTime Knot::to_input(GstClockTime time, double tempo) const {
  return extrapolated(time, output, input, tempo);
}

GstClockTime TempoMap::to_output(GstClockTime input, double tempo) const {
  return input >= reached().input ? reached().to_output(input, tempo)
                                  : look_up(knots_, input, &Knot::input, &Knot::output);
}

GstClockTime TempoMap::to_input(GstClockTime output, double tempo) const {
  return output >= reached().output ? reached().to_input(output, tempo)
                                    : look_up(knots_, output, &Knot::output, &Knot::input);
}

void TempoMap::reach(Knot knot) {
  while (knots_.size() > 1 && (reached().input >= knot.input || reached().output >= knot.output))
    knots_.pop_back();
  if (knot.input == 0 || knot.output == 0) return;
  if (knots_.size() > 1) {
    const GstClockTime on_line =
        interpolated(knots_.end()[-2], knot, reached().input, &Knot::input, &Knot::output);
    if (std::abs(GST_CLOCK_DIFF(on_line, reached().output)) <= kStraightNanoseconds)
      knots_.pop_back();
  }
  knots_.push_back(knot);
  if (knots_.size() < kMostKnots) return;
  for (std::size_t i = 0; i < kMostKnots / 4; ++i) knots_[i] = knots_[2 * i];
  knots_.erase(knots_.begin() + kMostKnots / 4, knots_.begin() + kMostKnots / 2);
}

}  // namespace hpshift::gst
