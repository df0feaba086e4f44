// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "handles.h"

namespace hpshift::gst {

/// A time over a factor. GST_CLOCK_TIME_NONE stays.
GstClockTime divided(GstClockTime time, double divisor);

/// One moment, on both sides of hpstretch.
struct Knot {
  GstClockTime input = 0;
  GstClockTime output = 0;

  /// Along the line through it with this slope, and no less than 0. GST_CLOCK_TIME_NONE stays.
  GstClockTime to_output(GstClockTime time, double tempo) const;
  GstClockTime to_input(GstClockTime time, double tempo) const;
};

/// The stream times of hpstretch's output against those of its input: what has been played, at the
/// tempos that it was played at, and from there on the tempo of the moment.
class TempoMap {
 public:
  GstClockTime to_output(GstClockTime input, double tempo) const;
  GstClockTime to_input(GstClockTime output, double tempo) const;

  /// What has been played ends here, whether that is further on or further back.
  void reach(Knot knot);
  Knot reached() const { return knots_.back(); }

 private:
  /// Ascending on both sides.
  std::vector<Knot> knots_{Knot{}};
};

}  // namespace hpshift::gst
