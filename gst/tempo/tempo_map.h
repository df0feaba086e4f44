// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "handles.h"

namespace hpshift::gst {

/// Divides a time by a factor. GST_CLOCK_TIME_NONE is returned as it is.
GstClockTime divided(GstClockTime time, double divisor);

/// One moment of the audio, with its time in hpstretch's input and its time in the output.
struct Knot {
  GstClockTime input = 0;
  GstClockTime output = 0;

  /// Converts an input time, supposing that the tempo is constant between it and this knot. The
  /// result is never below 0, and GST_CLOCK_TIME_NONE is returned as it is.
  GstClockTime to_output(GstClockTime time, double tempo) const;
  /// The inverse of to_output().
  GstClockTime to_input(GstClockTime time, double tempo) const;
};

/// Converts stream times between hpstretch's input and its output, when the tempo has changed on
/// the way. It is a piecewise linear function, with a knot at each change of tempo in what has been
/// played. Beyond the last knot, it continues at the `tempo` that the caller gives.
class TempoMap {
 public:
  GstClockTime to_output(GstClockTime input, double tempo) const;
  GstClockTime to_input(GstClockTime output, double tempo) const;

  /// Makes `knot` the end of what has been played. If it lies before the present end, as after a
  /// seek backwards, the later knots are forgotten.
  void reach(Knot knot);
  /// The end of what has been played.
  Knot reached() const { return knots_.back(); }

 private:
  /// The first is at time 0, and both times rise from each to the next.
  std::vector<Knot> knots_{Knot{}};
};

}  // namespace hpshift::gst
