// SPDX-License-Identifier: GPL-2.0-or-later

#include "tempo/tempo_map.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace hpshift::gst {
namespace {

/// A knot that lies this near to the line between its neighbours is no bend, but rounding.
constexpr GstClockTimeDiff kStraightNanoseconds = 2;

/// A tempo that glides bends at every hop. Beyond this many knots, the older half is thinned.
constexpr std::size_t kMostKnots = 4096;

/// A double would lose nanoseconds after a hundred days.
gint64 multiplied(gint64 value, long double factor) {
  constexpr long double kMost = G_MAXINT64 - 1024;
  return std::llround(std::clamp(static_cast<long double>(value) * factor, -kMost, kMost));
}

GstClockTime carried(GstClockTime time, GstClockTime from, GstClockTime to, long double factor) {
  if (!GST_CLOCK_TIME_IS_VALID(time)) return time;
  const gint64 since = multiplied(GST_CLOCK_DIFF(from, time), factor);
  return since < 0 && static_cast<GstClockTime>(-since) > to
             ? 0
             : to + static_cast<GstClockTime>(since);
}

using Side = GstClockTime Knot::*;

GstClockTime between(Knot a, Knot b, GstClockTime time, Side from, Side to) {
  return a.*to + gst_util_uint64_scale_round(time - a.*from, b.*to - a.*to, b.*from - a.*from);
}

GstClockTime look_up(const std::vector<Knot>& knots, GstClockTime time, Side from, Side to) {
  const auto after = std::ranges::upper_bound(knots, time, {}, from);
  return between(after[-1], *after, time, from, to);
}

}  // namespace

GstClockTime divided(GstClockTime time, double divisor) {
  return Knot{}.to_output(time, divisor);
}

GstClockTime Knot::to_output(GstClockTime time, double tempo) const {
  return carried(time, input, output, 1.0L / tempo);
}

GstClockTime Knot::to_input(GstClockTime time, double tempo) const {
  return carried(time, output, input, tempo);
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
        between(knots_.end()[-2], knot, reached().input, &Knot::input, &Knot::output);
    if (std::abs(GST_CLOCK_DIFF(on_line, reached().output)) <= kStraightNanoseconds)
      knots_.pop_back();
  }
  knots_.push_back(knot);
  if (knots_.size() < kMostKnots) return;
  for (std::size_t i = 0; i < kMostKnots / 4; ++i) knots_[i] = knots_[2 * i];
  knots_.erase(knots_.begin() + kMostKnots / 4, knots_.begin() + kMostKnots / 2);
}

}  // namespace hpshift::gst
