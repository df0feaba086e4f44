// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

#include "dsp/downmix.h"
#include "settings/settings.h"
#include "support/sample_queue.h"

namespace hpshift {

/// The lag at which a signal is most like itself. Every signal has one, and `clarity` says whether
/// it means anything.
struct Period {
  double frames = 1;
  /// The place in the stream that it was measured at.
  double centre = 0;
  float power = 0;
  /// The correlation at that lag, from 0 to 1: of the low frequencies, and of everything.
  float clarity = 0;
  float full_clarity = 0;
};

/// Measures the period of the sum of the channels, step by step. A running correlation at a low
/// rate chooses the lag, and a least-squares fit to the last two periods refines it.
class PeriodTracker {
 public:
  static constexpr double kLowestHz = 50;
  static constexpr double kHighestHz = 3000;
  /// How far back from the end of a step it reads.
  static constexpr double kHistorySeconds = 0.05;

  /// A step lasts about as long as `step_frames_at_44100` do at that rate. It is 128 or more.
  PeriodTracker(Format format, std::size_t step_frames_at_44100);

  /// The next step begins at `first`.
  void reset(Frame first) noexcept;

  std::size_t step_frames() const { return step_ * stride_; }
  Frame end() const { return end_; }
  /// Takes in the next step of the first rows of `audio`, one for each channel.
  const Period& follow(const SampleQueue& audio) noexcept;

 private:
  struct Peak {
    double lag;
    float unexplained;
  };

  void decimate();
  const float* latest(std::size_t count) const;
  void correlate();
  Peak choose_lag();
  double fit(double lag, std::size_t window);
  void compare_full_band(const SampleQueue& audio);

  Format format_;
  /// Frames for each sample at the low rate, and those samples in a step. Lags count in them.
  std::size_t stride_;
  std::size_t step_;
  std::size_t lags_;
  double low_rate_;
  Floats decimation_;
  float low_pass_;
  float high_pass_;
  std::array<float, 3> poles_{};
  Floats mixed_;
  Downmix downmix_;
  SampleQueue low_;
  Frame end_ = 0;

  /// By lag, from the longest down.
  Planes memory_;
  Planes sums_;
  Planes likeness_;
  Planes energies_;
  Floats ones_;
  std::vector<std::int32_t> peaks_;
  Planes scratch_;
  double held_lag_ = 0;
  Period period_;
};

}  // namespace hpshift
