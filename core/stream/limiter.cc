// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/limiter.h"

#include "transform/window.h"

namespace hpshift {
namespace {

/// The look-ahead, which is the latency and nearly all of it the attack time.
constexpr double kLookAheadSeconds = 0.002;
/// The rate of the release: 6 dB take 40 ms.
constexpr double kReleaseDbPerSecond = 150;

/// The hold time after a lone peak. It is longer than the look-ahead, so that the smoothed gain
/// reaches its full depth.
constexpr double kShortestHoldSeconds = 0.004;
/// Peaks that follow each other within this time are taken for the crests of one low note. It is a
/// little over half a cycle of 20 Hz.
constexpr double kLongestCycleSeconds = 0.026;
/// After such peaks, the hold time is this many times their distance.
constexpr double kHeldCycles = 1.3;

/// A peak that the present gain keeps under the ceiling by less than this factor, 0.3 dB, still
/// renews the hold. That covers what the gain could rise while it is smoothed, and gives a steady
/// note a steady gain.
constexpr double kNearMiss = 1.04;

/// The most frames that are measured at once.
constexpr std::size_t kChunkFrames = 256;
/// The oversampling filter reads this many frames on either side, and so delays the peaks by as
/// many.
constexpr std::size_t kPairs = simd::QuarterTaps::kPairs;
/// The frames before a chunk that the filter reads for the chunk's first peak.
constexpr std::size_t kRecentFrames = 2 * kPairs;

/// Designs the oversampling filter, a sinc under a Kaiser window. It is flat within 0.05 dB up to
/// 0.4 of the sample rate.
simd::QuarterTaps design_taps() {
  const auto tap = [](double distance) {
    constexpr double kBeta = 4.6;
    return windowed_sinc(distance, 1, kPairs, kBeta);
  };
  simd::QuarterTaps taps{};
  for (std::size_t t = 0; t < kPairs; ++t) {
    const auto whole = static_cast<double>(t);
    taps.half[t] = static_cast<float>(tap(whole + 0.5));
    taps.even[t] = static_cast<float>((tap(whole + 0.25) + tap(whole + 0.75)) / 2);
    taps.odd[t] = static_cast<float>((tap(whole + 0.25) - tap(whole + 0.75)) / 2);
  }
  return taps;
}

}  // namespace

Limiter::Limiter(Format format)
    : latency_frames_(latency_frames(format.rate)),
      shortest_hold_frames_(kShortestHoldSeconds * format.rate),
      longest_cycle_frames_(kLongestCycleSeconds * format.rate),
      release_per_frame_(std::pow(10, kReleaseDbPerSecond / 20 / format.rate)),
      taps_(design_taps()),
      recent_(format.channels, kRecentFrames + kChunkFrames),
      peaks_(1, kChunkFrames),
      gains_(1, kChunkFrames) {
  // The two moving sums together span what the oversampling filter leaves of the look-ahead.
  const std::size_t delay = latency_frames_ - kPairs;
  moving_sums_[0].values.resize(delay / 2 + 1);
  moving_sums_[1].values.resize(delay - delay / 2 + 1);
}

std::size_t Limiter::latency_frames(double rate) {
  return static_cast<std::size_t>(kLookAheadSeconds * rate);
}

void Limiter::MovingSum::fill(std::int64_t value) {
  std::ranges::fill(values, value);
  sum = value * std::ssize(values);
}

void Limiter::reset(Frame first) noexcept {
  running_ = false;
  stream_start_ = measured_until_ = first;
  least_gain_ = 1;
}

void Limiter::start() {
  running_ = true;
  started_at_ = measured_until_;
  recent_.clear();
  gain_ = 1;
  since_peak_frames_ = HUGE_VAL;
  frames_at_unity_ = latency_frames_;
  moving_sums_[0].fill(kUnityGain);
  moving_sums_[1].fill(moving_sums_[0].sum);
}

Frame Limiter::apply(SampleQueue& audio, const Settings& settings) noexcept {
  if (settings.limiter && !running_) start();
  if (!settings.limiter && is_at_rest()) running_ = false;
  if (!running_) return measured_until_ = audio.end();

  const auto latency = static_cast<Frame>(latency_frames_);
  const float ceiling =
      settings.limiter ? std::pow(10.0F, static_cast<float>(settings.ceiling_db) / 20) : HUGE_VALF;
  while (measured_until_ < audio.end()) {
    const std::size_t frames =
        std::min(kChunkFrames, static_cast<std::size_t>(audio.end() - measured_until_));
    if (measure_peaks(audio, frames) > ceiling || !is_at_rest()) {
      compute_gains(frames, ceiling);
      const Frame from = measured_until_ - latency;
      for (std::size_t c = 0; c < audio.channels(); ++c) {
        for (Frame n = std::max(from, started_at_); n < from + static_cast<Frame>(frames); ++n)
          *audio.at(c, n) *= gains_[0][n - from];
      }
    }
    measured_until_ += static_cast<Frame>(frames);
  }
  return std::max(measured_until_ - latency, started_at_);
}

/// Fills `peaks_` for the next `frames` frames of the audio, and returns the greatest.
float Limiter::measure_peaks(const SampleQueue& audio, std::size_t frames) {
  std::fill_n(peaks_[0], frames, 0.0F);
  float most = 0;
  for (std::size_t c = 0; c < audio.channels(); ++c) {
    float* recent = recent_[c];
    std::copy_n(audio.at(c, measured_until_, frames), frames, recent + kRecentFrames);
    most = simd::kernels().true_peaks(recent + kRecentFrames - kPairs, taps_, peaks_[0], frames);
    std::copy(recent + frames, recent + frames + kRecentFrames, recent);
  }
  // When it is switched on in mid-stream, the first peaks are ignored. Their attack would lie in
  // audio that has gone out already, and what was left of it would be a step that clicks.
  const Frame too_late = started_at_ == stream_start_
                             ? 0
                             : started_at_ + static_cast<Frame>(latency_frames_) - measured_until_;
  std::fill_n(peaks_[0], std::clamp(too_late, Frame{0}, static_cast<Frame>(frames)), 0.0F);
  return most;
}

/// Runs attack, hold and release over `peaks_`, and fills `gains_`.
void Limiter::compute_gains(std::size_t frames, float ceiling) {
  const double scale =
      1.0 / kUnityGain /
      static_cast<double>(moving_sums_[0].values.size() * moving_sums_[1].values.size());
  for (std::size_t n = 0; n < frames; ++n) {
    const float peak = peaks_[0][n];
    if (peak > ceiling && peak * gain_ * kNearMiss > ceiling) {
      gain_ = std::min(gain_, double{ceiling} / peak);
      if (since_peak_frames_ > longest_cycle_frames_) {
        hold_frames_ = shortest_hold_frames_;
      } else if (since_peak_frames_ > 0) {
        // The hold grows at once but shrinks slowly, since a waveform's crests may be unevenly
        // spaced.
        hold_frames_ = std::max(
            shortest_hold_frames_,
            std::max(kHeldCycles * since_peak_frames_, hold_frames_ - since_peak_frames_ / 8));
      }
      since_peak_frames_ = 0;
    } else if (++since_peak_frames_ > hold_frames_) {
      gain_ = std::min(1.0, gain_ * release_per_frame_);
    }
    frames_at_unity_ = gain_ == 1 ? frames_at_unity_ + 1 : 0;
    const std::int64_t sum =
        moving_sums_[1].step(moving_sums_[0].step(static_cast<std::int64_t>(gain_ * kUnityGain)));
    gains_[0][n] = static_cast<float>(static_cast<double>(sum) * scale);
    least_gain_ = std::min(least_gain_, gains_[0][n]);
  }
}

double Limiter::take_reduction_db() noexcept {
  return 20 * std::log10(1 / std::max(std::exchange(least_gain_, 1.0F), 1e-10F));
}

}  // namespace hpshift
