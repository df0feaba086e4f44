// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "settings/settings.h"
#include "simd/kernels.h"
#include "support/sample_queue.h"

namespace hpshift {

/// Holds true peaks under a ceiling, with one gain for all channels. Peaks are measured at four
/// times the rate, as in ITU-R BS.1770.
///
/// The gain comes down smoothly just ahead of a peak. It then holds, for longer than a cycle if the
/// peaks recur, so that it does not follow the waveform of a bass. It rises at a steady rate in dB.
class Limiter {
 public:
  explicit Limiter(Format format);

  /// The frames that it keeps back while it is on.
  static std::size_t latency_frames(double rate);

  /// The stream starts at `first`.
  void reset(Frame first) noexcept;

  /// Works on what is new in `audio`, in place. Returns where the frames end that are finished.
  /// Once it is switched off it lets the gain rise, and then costs nothing.
  Frame apply(SampleQueue& audio, const Settings& settings) noexcept;

  bool is_running() const { return running_; }

  /// The most by which it has turned the sound down since the last call, in dB.
  double take_reduction_db() noexcept;

 private:
  /// Gains are whole numbers over this, so that their running sums are exact and come back to 1.
  static constexpr std::int64_t kUnity = 1 << 24;

  /// A moving sum.
  struct Boxcar {
    std::int64_t step(std::int64_t value) {
      sum += value - std::exchange(values[next], value);
      next = next + 1 == values.size() ? 0 : next + 1;
      return sum;
    }
    void fill(std::int64_t value);

    std::vector<std::int64_t> values;
    std::int64_t sum = 0;
    std::size_t next = 0;
  };

  void start();
  float measure(const SampleQueue& audio, std::size_t frames);
  void follow(std::size_t frames, float ceiling);
  bool is_at_rest() const {
    return resting_frames_ >= latency_frames_ && since_peak_frames_ > longest_cycle_frames_;
  }

  std::size_t latency_frames_;
  double shortest_hold_frames_;
  double longest_cycle_frames_;
  double release_;
  simd::QuarterTaps taps_;
  Planes recent_;  // for each channel, the input that the taps reach
  Planes peaks_;
  Planes gains_;

  bool running_ = false;
  Frame first_ = 0;
  Frame started_ = 0;
  Frame seen_ = 0;
  double gain_ = 1;
  double hold_frames_ = 0;
  double since_peak_frames_ = 0;
  std::size_t resting_frames_ = 0;
  std::array<Boxcar, 2> smoothing_;
  float least_gain_ = 1;
};

}  // namespace hpshift
