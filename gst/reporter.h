// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "flow/input_clock.h"
#include "stream/processor.h"

namespace hpshift::gst {

/// Makes the structures of hpshift's bus messages: the key, the strongest partials, the voices.
class Reporter {
 public:
  static constexpr std::size_t kMostPartials = 16;

  void reset() { next_.reset(); }

  /// Null until the analysis has reached the middle of the next interval, which lasts a hop or
  /// more.
  GstStructure* report(Processor& processor, const InputClock& clock, GstClockTime interval);

 private:
  struct Interval {
    Frame first;
    std::optional<InputClock::Times> start;
  };

  std::optional<Interval> next_;
  Frame stream_first_ = 0;
  double rounding_frames_ = 0;
};

}  // namespace hpshift::gst
