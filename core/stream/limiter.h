// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "settings/settings.h"
#include "simd/kernels.h"
#include "support/sample_queue.h"

namespace hpshift {

/// A look-ahead true-peak limiter, with one gain for all channels. It works in place on the
/// effect's output, and holds it under `ceiling`. Peaks are measured with fourfold oversampling, as
/// in ITU-R BS.1770.
///
/// - Attack: the gain that a peak needs is smoothed by two moving averages, which together span the
///   look-ahead. So it comes down along an S-curve, and arrives just at the peak.
/// - Hold: if peaks recur, the gain stays down for longer than the time between them. Otherwise it
///   would follow the waveform of a bass note, and distort it.
/// - Release: the gain rises at a steady rate in dB.
class Limiter {
 public:
  explicit Limiter(Format format);

  /// The look-ahead: the frames that it keeps back while it is on.
  static std::size_t latency_frames(double rate);

  /// The stream starts at `first`.
  void reset(Frame first) noexcept;

  /// Works on the frames that have been added to `audio` since the last call, in place. Returns the
  /// position up to which the audio is finished. When `limiter` is switched off, it runs on until
  /// the gain is back at 1, and then costs nothing.
  Frame apply(SampleQueue& audio, const Settings& settings) noexcept;

  bool is_running() const { return running_; }

  /// The most by which it has turned the sound down since the last call, in dB.
  double take_reduction_db() noexcept;

 private:
  /// A gain of 1 in fixed point. Gains are summed as integers, so that the moving sums do not
  /// drift, and come back to exactly 1.
  static constexpr std::int64_t kUnityGain = 1 << 24;

  /// The sum of the last values.size() values: a boxcar filter without its division.
  struct MovingSum {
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
  float measure_peaks(const SampleQueue& audio, std::size_t frames);
  void compute_gains(std::size_t frames, float ceiling);
  /// Whether the smoothed gain is 1, and the last peak is too old to affect the next hold.
  bool is_at_rest() const {
    return frames_at_unity_ >= latency_frames_ && since_peak_frames_ > longest_cycle_frames_;
  }

  std::size_t latency_frames_;
  double shortest_hold_frames_;
  double longest_cycle_frames_;
  /// The factor by which the gain rises in a frame.
  double release_per_frame_;
  simd::QuarterTaps taps_;
  /// For each channel, a chunk of input, after the frames before it that the oversampling filter
  /// reads.
  Planes recent_;
  /// The true peak over all channels at each frame of the chunk.
  Planes peaks_;
  /// The smoothed gain for each frame of the chunk that leaves the look-ahead.
  Planes gains_;

  bool running_ = false;
  Frame stream_start_ = 0;
  /// Where the limiter was switched on. The frames before that have gone out as they were.
  Frame started_at_ = 0;
  /// The end of the audio at the last call.
  Frame measured_until_ = 0;
  /// The gain before it is smoothed.
  double gain_ = 1;
  /// How long after the last peak the release begins.
  double hold_frames_ = 0;
  double since_peak_frames_ = 0;
  std::size_t frames_at_unity_ = 0;
  std::array<MovingSum, 2> moving_sums_;
  /// The lowest gain since take_reduction_db().
  float least_gain_ = 1;
};

}  // namespace hpshift
