// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

#include "dsp/downmix.h"
#include "settings/settings.h"
#include "support/sample_queue.h"

namespace hpshift {

/// One measurement of the period: the lag at which a signal is most like itself. Every signal has
/// such a lag, and `clarity` says whether it means anything.
struct Period {
  double frames = 1;
  /// The place in the stream, in frames, that the measurement describes.
  double centre = 0;
  /// The squared amplitude of a sine with the same power, summed over the channels.
  float power = 0;
  /// The correlation of the signal with itself one period earlier, from 0 to 1, below about 1 kHz.
  float clarity = 0;
  /// The same correlation over the whole band. It is the lower of the two if there is hiss.
  float full_clarity = 0;
};

/// The pitch detector for one voice. Audio goes in a step at a time, and a Period comes out for
/// each step.
///
/// The channels are mixed and decimated to about 11 kHz. A running normalised autocorrelation
/// chooses the lag, with a preference for the shortest good one, as in McLeod's method. A
/// least-squares fit then refines it to a small fraction of a sample.
class PeriodTracker {
 public:
  static constexpr double kLowestHz = 50;
  static constexpr double kHighestHz = 3000;
  /// How far the tracker reads back from the end of a step.
  static constexpr double kHistorySeconds = 0.05;

  /// A step lasts about as long as `step_frames_at_44100` frames do at 44.1 kHz. That number is 128
  /// or more.
  PeriodTracker(Format format, std::size_t step_frames_at_44100);

  /// The next step begins at `first`.
  void reset(Frame first) noexcept;

  std::size_t step_frames() const { return step_ * stride_; }
  /// The end of the last step that was taken in.
  Frame end() const { return end_; }
  /// Takes in the next step of `audio`, and measures the period.
  const Period& follow(const SampleQueue& audio) noexcept;

 private:
  /// A peak of the autocorrelation.
  struct Peak {
    double lag;
    /// 1 less the correlation at that lag.
    float aperiodicity;
  };

  void decimate();
  const float* latest(std::size_t count) const;
  void correlate();
  Peak choose_lag();
  double fit(double lag, std::size_t window);
  void compare_full_band(const SampleQueue& audio);

  Format format_;
  /// How many frames make one sample at the low rate. Lags count in such samples.
  std::size_t stride_;
  /// The low-rate samples in a step.
  std::size_t step_;
  /// How many lags are tried.
  std::size_t lags_;
  double low_rate_;
  /// The taps of the anti-aliasing filter.
  Floats decimation_;
  /// The coefficients of the one-pole filters that follow it: one low-pass, and two high-passes.
  float low_pass_;
  float high_pass_;
  std::array<float, 3> poles_{};
  Floats mixed_;
  Downmix downmix_;
  /// The recent signal at the low rate.
  SampleQueue low_;
  Frame end_ = 0;

  /// For each lag, from the longest down: the share of its running sums that is kept in a step.
  Planes memory_;
  /// For each lag: the running sums of the cross product, and of the two energies.
  Planes sums_;
  /// For each lag: the normalised correlation.
  Planes similarity_;
  /// For each lag: the energy of the step that lies so far back.
  Planes energies_;
  Floats ones_;
  std::vector<std::int32_t> peaks_;
  Planes scratch_;
  /// The last lag that was chosen.
  double held_lag_ = 0;
  Period period_;
};

}  // namespace hpshift
