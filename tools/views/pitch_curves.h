// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cairo.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "stream/processor.h"

namespace hpshift::tool {

/// The pitch of a voice before and after it was tuned, in a fixed amount of memory: when the
/// columns run out, each two become one.
class PitchCurves {
 public:
  struct Area {
    double left;
    double top;
    double width;
    double height;
  };

  /// After each hop.
  void watch(const Processor& processor);

  /// Draws them over lines for the `notes`, which are MIDI numbers. With none, every semitone has a
  /// line.
  void draw(cairo_t* pen, Area area, std::vector<double> notes, double seconds) const;

 private:
  /// From the lowest to the highest pitch of some time, as MIDI numbers. It is empty in a pause.
  struct Range {
    float lowest = HUGE_VALF;
    float highest = -HUGE_VALF;

    bool is_empty() const { return lowest > highest; }
    void include(Range other) {
      lowest = std::min(lowest, other.lowest);
      highest = std::max(highest, other.highest);
    }
  };

  struct Curve {
    /// `pitch` is a MIDI number, or nothing in a pause.
    void add(std::size_t column, double seconds, std::optional<float> pitch);
    void halve();

    std::vector<Range> columns;
    /// All pitches, and those that were held for long enough to be notes.
    Range all;
    Range held;
    /// The pitches since the voice last moved far, and when that was.
    Range steady;
    double steady_since_seconds = 0;
  };

  Curve before_;
  Curve after_;
  /// Where the first column begins.
  double first_seconds_ = 0;
  /// How long each column lasts. It is 0 before the first hop.
  double column_seconds_ = 0;
};

}  // namespace hpshift::tool
