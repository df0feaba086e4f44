// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cairo.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "stream/processor.h"

namespace hpshift::tool {

/// Records and draws the pitch of a voice before and after tuning. The effect's findings for each
/// hop go in, and two curves come out. Time is divided into columns. When their number reaches a
/// limit, neighbours are merged in pairs, so that memory does not grow with the length.
class PitchCurves {
 public:
  /// A rectangle, in pixels.
  struct Area {
    double left;
    double top;
    double width;
    double height;
  };

  /// Records the pitches of the hop that the processor has just finished.
  void watch(const Processor& processor);

  /// Draws both curves, over a grid line for each of the `notes` (MIDI note numbers). If there are
  /// no notes, every semitone gets a line. The width of the area stands for `seconds`.
  void draw(cairo_t* pen, Area area, std::vector<double> notes, double seconds) const;

 private:
  /// The lowest and the highest pitch in some span of time, as MIDI note numbers. It is empty if
  /// nothing was sung.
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
    /// Adds the pitch of one hop, as a MIDI note number, or nothing in a pause.
    void add(std::size_t column, double seconds, std::optional<float> pitch);
    /// Merges the columns in pairs.
    void halve();

    std::vector<Range> columns;
    /// The range of all pitches.
    Range all;
    /// The range of the pitches that were held for long enough to be notes.
    Range held;
    /// The range of the pitch that is being held now.
    Range steady;
    /// When the voice began to hold that pitch.
    double steady_since_seconds = 0;
  };

  Curve before_;
  Curve after_;
  /// The time at which the first column begins.
  double first_seconds_ = 0;
  /// How long each column lasts. It is 0 before the first hop.
  double column_seconds_ = 0;
};

}  // namespace hpshift::tool
