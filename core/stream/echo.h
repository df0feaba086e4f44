// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "settings/settings.h"
#include "support/ramp.h"
#include "support/sample_queue.h"

namespace hpshift {

/// A feedback delay around the engine. The wet signal is recorded, delayed, damped by a one-pole
/// low-pass filter and soft-clipped, and then added to the engine's input. So each repeat is
/// shifted once more.
class Echo {
 public:
  /// The longest `echo-time`, which sets the length of the delay line.
  static constexpr double kLongestMs = 2000;

  explicit Echo(Format format);

  /// Forgets everything. The stream starts at `first`.
  void reset(Frame first) noexcept;

  /// Takes the echo's settings. The loop runs through the engine, so the delay is never shorter
  /// than `least_frames`. The feedback is multiplied by `feedback_share`.
  void set(const Settings& settings, double feedback_share, std::size_t least_frames) noexcept;

  /// Records the frames of `wet` from `from` on.
  void record(const SampleQueue& wet, Frame from) noexcept;

  /// Adds the repeats to the frames of `input` from `from` on.
  void feed(SampleQueue& input, Frame from) noexcept;

 private:
  float tap(std::size_t channel, Frame frame) const;

  double rate_;
  /// A ring buffer for each channel, indexed by the position in the stream.
  Planes delay_line_;
  Frame stream_start_ = 0;
  /// Where the present recording began. Nothing is recorded while the feedback is 0.
  Frame recorded_from_ = 0;
  Frame recorded_end_ = 0;

  /// Until feed() is first called, settings take effect with no ramp.
  bool started_ = false;
  /// The delay that is asked for, in frames. It waits here while a crossfade is under way.
  Frame wanted_delay_ = 0;
  /// The delay that is heard, or is being faded in.
  Frame delay_ = 0;
  /// The delay that is being faded out.
  Frame old_delay_ = 0;
  Ramp new_delay_share_;
  Ramp feedback_;
  Ramp damping_pole_;
  /// The state of each channel's low-pass filter.
  std::vector<float> damped_;
};

}  // namespace hpshift
