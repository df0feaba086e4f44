// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "settings/settings.h"
#include "support/ramp.h"
#include "support/sample_queue.h"

namespace hpshift {

/// Feeds the wet signal back into the effect's input, so that each repeat is shifted once more.
class Echo {
 public:
  static constexpr double kLongestMs = 2000;

  explicit Echo(Format format);

  /// Forgets everything. The stream starts at `first`.
  void reset(Frame first) noexcept;

  /// The loop runs through the engine, so it is never shorter than `least_frames`. The feedback
  /// is multiplied by `feedback_share`.
  void set(const Settings& settings, double feedback_share, std::size_t least_frames) noexcept;

  /// Records the frames of `wet` from `from` on.
  void record(const SampleQueue& wet, Frame from) noexcept;

  /// Adds the repeats to the frames of `input` from `from` on.
  void feed(SampleQueue& input, Frame from) noexcept;

 private:
  float tap(std::size_t channel, Frame frame) const;

  double rate_;
  Planes line_;
  Frame stream_start_ = 0;
  Frame recorded_from_ = 0;
  Frame recorded_end_ = 0;

  bool started_ = false;
  Frame wanted_delay_ = 0;
  Frame delay_ = 0;
  Frame old_delay_ = 0;
  Ramp new_delay_share_;
  Ramp feedback_;
  Ramp damping_pole_;
  std::vector<float> damped_;
};

}  // namespace hpshift
