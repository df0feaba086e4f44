// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/limiter.h"

#include "transform/window.h"

namespace hpshift {
namespace {

constexpr double kLookAheadSeconds = 0.002;
constexpr double kReleaseDbPerSecond = 150;

/// The gain holds for the first after a lone peak. After one that follows another within the
/// second, as the crests of a bass note do, it holds for this many times their distance.
constexpr double kShortestHoldSeconds = 0.004;
constexpr double kLongestCycleSeconds = 0.026;
constexpr double kHeldCycles = 1.3;

/// A peak that the gain clears by less than this renews the hold. That covers what the gain could
/// rise while it is smoothed, and gives a steady tone a steady gain.
constexpr double kNearMiss = 1.04;

constexpr std::size_t kChunkFrames = 256;
constexpr std::size_t kPairs = simd::QuarterTaps::kPairs;
/// The frames before a chunk that the taps of its first peak reach. That peak is kPairs frames old.
constexpr std::size_t kRecentFrames = 2 * kPairs;

/// A sinc under a Kaiser window: within 0.05 dB up to 0.4 of the rate.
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
      release_(std::pow(10, kReleaseDbPerSecond / 20 / format.rate)),
      taps_(design_taps()),
      recent_(format.channels, kRecentFrames + kChunkFrames),
      peaks_(1, kChunkFrames),
      gains_(1, kChunkFrames) {
  // Together they delay by what the taps leave of the latency.
  const std::size_t delay = latency_frames_ - kPairs;
  smoothing_[0].values.resize(delay / 2 + 1);
  smoothing_[1].values.resize(delay - delay / 2 + 1);
}

std::size_t Limiter::latency_frames(double rate) {
  return static_cast<std::size_t>(kLookAheadSeconds * rate);
}

void Limiter::Boxcar::fill(std::int64_t value) {
  std::ranges::fill(values, value);
  sum = value * std::ssize(values);
}

void Limiter::reset(Frame first) noexcept {
  running_ = false;
  first_ = seen_ = first;
  least_gain_ = 1;
}

void Limiter::start() {
  running_ = true;
  started_ = seen_;
  recent_.clear();
  gain_ = 1;
  since_peak_frames_ = HUGE_VAL;
  resting_frames_ = latency_frames_;
  smoothing_[0].fill(kUnity);
  smoothing_[1].fill(smoothing_[0].sum);
}

Frame Limiter::apply(SampleQueue& audio, const Settings& settings) noexcept {
  if (settings.limiter && !running_) start();
  if (!settings.limiter && is_at_rest()) running_ = false;
  if (!running_) return seen_ = audio.end();

  const auto latency = static_cast<Frame>(latency_frames_);
  const float ceiling =
      settings.limiter ? std::pow(10.0F, static_cast<float>(settings.ceiling_db) / 20) : HUGE_VALF;
  while (seen_ < audio.end()) {
    const std::size_t frames =
        std::min(kChunkFrames, static_cast<std::size_t>(audio.end() - seen_));
    if (measure(audio, frames) > ceiling || !is_at_rest()) {
      follow(frames, ceiling);
      const Frame from = seen_ - latency;
      for (std::size_t c = 0; c < audio.channels(); ++c) {
        for (Frame n = std::max(from, started_); n < from + static_cast<Frame>(frames); ++n)
          *audio.at(c, n) *= gains_[0][n - from];
      }
    }
    seen_ += static_cast<Frame>(frames);
  }
  return std::max(seen_ - latency, started_);
}

/// Fills peaks_, and returns the greatest.
float Limiter::measure(const SampleQueue& audio, std::size_t frames) {
  std::fill_n(peaks_[0], frames, 0.0F);
  float most = 0;
  for (std::size_t c = 0; c < audio.channels(); ++c) {
    float* recent = recent_[c];
    std::copy_n(audio.at(c, seen_, frames), frames, recent + kRecentFrames);
    most = simd::kernels().true_peaks(recent + kRecentFrames - kPairs, taps_, peaks_[0], frames);
    std::copy(recent + frames, recent + frames + kRecentFrames, recent);
  }
  // Switched on in mid-stream, it cannot turn down what has gone out already, and a step would
  // click.
  const Frame too_late =
      started_ == first_ ? 0 : started_ + static_cast<Frame>(latency_frames_) - seen_;
  std::fill_n(peaks_[0], std::clamp(too_late, Frame{0}, static_cast<Frame>(frames)), 0.0F);
  return most;
}

/// From peaks_ to gains_.
void Limiter::follow(std::size_t frames, float ceiling) {
  const double scale =
      1.0 / kUnity / static_cast<double>(smoothing_[0].values.size() * smoothing_[1].values.size());
  for (std::size_t n = 0; n < frames; ++n) {
    const float peak = peaks_[0][n];
    if (peak > ceiling && peak * gain_ * kNearMiss > ceiling) {
      gain_ = std::min(gain_, double{ceiling} / peak);
      if (since_peak_frames_ > longest_cycle_frames_) {
        hold_frames_ = shortest_hold_frames_;
      } else if (since_peak_frames_ > 0) {
        hold_frames_ = std::max(
            shortest_hold_frames_,
            std::max(kHeldCycles * since_peak_frames_, hold_frames_ - since_peak_frames_ / 8));
      }
      since_peak_frames_ = 0;
    } else if (++since_peak_frames_ > hold_frames_) {
      gain_ = std::min(1.0, gain_ * release_);
    }
    resting_frames_ = gain_ == 1 ? resting_frames_ + 1 : 0;
    const std::int64_t sum =
        smoothing_[1].step(smoothing_[0].step(static_cast<std::int64_t>(gain_ * kUnity)));
    gains_[0][n] = static_cast<float>(static_cast<double>(sum) * scale);
    least_gain_ = std::min(least_gain_, gains_[0][n]);
  }
}

double Limiter::take_reduction_db() noexcept {
  return 20 * std::log10(1 / std::max(std::exchange(least_gain_, 1.0F), 1e-10F));
}

}  // namespace hpshift
