// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "flow/input_clock.h"
#include "stream/processor.h"

namespace hpshift::gst {

/// Makes the contents of hpshift's bus messages from the processor's findings: the key, the
/// strongest partials and the voices. The fields are documented in gsthpshift.cc.
class Reporter {
 public:
  /// The most partials that a message lists.
  static constexpr std::size_t kMostPartials = 16;

  /// Makes the next interval begin wherever the analysis then is.
  void reset() { next_.reset(); }

  /// Call this after each write. It returns a new structure when the analysis has reached the
  /// middle of the next interval, and otherwise null. An interval lasts at least one hop.
  GstStructure* report(Processor& processor, const InputClock& clock, GstClockTime interval);

 private:
  /// Where an interval begins in the input.
  struct Interval {
    Frame first;
    /// The times of `first`. They are looked up once the analysis has reached it.
    std::optional<InputClock::Times> start;
  };

  /// The interval that is to be reported next.
  std::optional<Interval> next_;
  /// The clock's start() at the last call. If that changes, the stream has had a discontinuity.
  Frame stream_first_ = 0;
  /// The fraction of a frame that rounding took from the last interval. It is added to the next, so
  /// that the messages do not drift.
  double rounding_frames_ = 0;
};

}  // namespace hpshift::gst
