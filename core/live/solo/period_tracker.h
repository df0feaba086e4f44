#pragma once

#include <vector>

#include "effect/guide.h"
#include "support/sample_queue.h"
#include "transform/spectra.h"

namespace hpshift {

/// The lag at which a signal is most like itself. Every signal has one, and `clarity` says whether
/// it means anything.
struct Period {
  double frames = 1;
  /// The correlation at that lag, from 0 to 1: of the low frequencies, and of everything.
  float clarity = 0;
  float full_clarity = 0;
  /// It has more than one partial, or else that one is its fundamental.
  bool overtones = false;
  bool is_sine = false;
  float power = 0;
  /// How long before the end of the block it was measured, and its growth in each frame since.
  double age_frames = 0;
  double slope = 0;

  double at(double frames_ago) const { return frames + slope * (age_frames - frames_ago); }
};

/// Measures the period of an analytic signal in each block, from its last two periods. A running
/// correlation at a low rate chooses the lag, and the phase of one at the full rate refines it.
class PeriodTracker {
 public:
  PeriodTracker(Format format, std::size_t block_frames);

  void reset() noexcept;
  const Period& follow(const ComplexPlanes& signal) noexcept;

  const Period& period() const { return period_; }
  double longest_frames() const { return static_cast<double>(lags_ * stride_); }
  /// How long before the end of the block the last period was loudest.
  double pulse_frames_ago() const noexcept;

 private:
  void append(const ComplexPlanes& signal);
  void correlate();
  double choose_lag();
  Period refine(double lag) const;
  Complex product(const SampleQueue& signal, Frame frames, Frame ago, Frame other_ago) const;
  float likeness(const SampleQueue& signal, Frame frames, Frame lag) const;

  double rate_;
  std::size_t block_frames_;
  std::size_t stride_;
  std::size_t lags_;
  std::size_t history_;
  float low_pass_;
  std::vector<Complex> poles_;
  SampleQueue full_;  // these two have the real and the imaginary part of each channel in turn
  SampleQueue low_;
  SampleQueue coarse_;
  /// By lag, from the longest down.
  Floats memory_;
  Floats cross_;
  Floats energy_now_;
  Floats energy_then_;
  Floats likeness_;
  Period period_;
};

}  // namespace hpshift
