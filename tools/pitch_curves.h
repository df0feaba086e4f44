#pragma once

#include <cairo.h>

#include <span>
#include <vector>

#include "stream/processor.h"

namespace hpshift::tool {

/// The pitch of a voice before and after it was tuned.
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
  /// The pitches are MIDI numbers, and 0 in a pause.
  struct Point {
    double seconds;
    float before;
    float after;
  };

  std::vector<Point> points_;
};

}  // namespace hpshift::tool
