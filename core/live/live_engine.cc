// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/live_engine.h"

#include <utility>

#include "engine/durations.h"

namespace hpshift {
namespace {

/// The length of a block at 44.1 and 48 kHz, about 1.5 ms. It sets the latency.
constexpr std::size_t kBlockFrames = 64;
/// The length of the window that finds new partials at 44.1 and 48 kHz, about 46 ms.
constexpr std::size_t kWindowFrames = 2048;

/// The engine's whole latency when it splits off a band. It is kept under 10 ms, and the splitter's
/// filter gets all of it that the block does not need.
constexpr double kLatencyWithBandSeconds = 0.0094;
/// The Hilbert filters ring for about this long when they start in the middle of a sound.
constexpr double kSettlingSeconds = 0.025;

/// The kernels work on whole vectors, so a block is never shorter than one.
std::size_t block_frames(double rate) {
  return std::max(frames_at(rate, kBlockFrames), kVectorFloats);
}

std::size_t delay_frames(double rate, bool splits_band) {
  return splits_band
             ? static_cast<std::size_t>(kLatencyWithBandSeconds * rate) + 1 - block_frames(rate)
             : 0;
}

}  // namespace

LiveEngine::LiveEngine(Format format, bool splits_band)
    : block_frames_(block_frames(format.rate)),
      delay_frames_(delay_frames(format.rate, splits_band)),
      shifter_(format, block_frames_),
      snapper_(format, block_frames_, window_frames(format.rate)),
      wet_share_(format.rate),
      wet_share_curve_(1, block_frames_),
      in_band_(format.channels, block_frames_),
      wet_(format.channels, block_frames_),
      analytic_(format.channels, block_frames_) {
  if (splits_band) splitter_.emplace(format.rate, delay_frames_);
}

std::size_t LiveEngine::window_frames(double rate) {
  return frames_at(rate, kWindowFrames);
}

Timing LiveEngine::timing(double rate, bool splits_band) {
  const std::size_t block = block_frames(rate);
  const std::size_t delay = delay_frames(rate, splits_band);
  return {.hop = block,
          .latency = delay + block - 1,
          .control_lag = delay + block / 2,
          .history = std::max(BandSplitter::history(delay) + block, window_frames(rate) / 2),
          .warm_up = 4 * window_frames(rate),
          .burst = block,
          .settings_lead = 0,
          .settling = static_cast<std::size_t>(kSettlingSeconds * rate)};
}

Frame LiveEngine::reset(Frame first_output) noexcept {
  clear_state();
  return first_output - static_cast<Frame>(delay_frames_);
}

void LiveEngine::clear_state() noexcept {
  if (splitter_) splitter_->reset();
  shifter_.reset();
  snapper_.reset();
  started_ = false;
}

void LiveEngine::skip(const SampleQueue& /*input*/, const TimeMap& /*time*/,
                      SampleQueue& output) noexcept {
  if (started_) clear_state();
  output.append_silence(block_frames_);
}

void LiveEngine::process(const SampleQueue& input, const TimeMap& /*time*/, const Guide& guide,
                         SampleQueue& output) noexcept {
  const Frame first = input.end() - static_cast<Frame>(block_frames_ + delay_frames_);
  if (splitter_) {
    splitter_->process(input, guide.band, in_band_);
  } else {
    for (std::size_t c = 0; c < in_band_.count(); ++c)
      std::copy_n(input.at(c, first, block_frames_), block_frames_, in_band_[c]);
  }

  shifter_.make_analytic(in_band_, analytic_);
  snapper_.process(guide, analytic_);
  shifter_.shift(analytic_, guide, wet_);

  // The allpass filters change the phase even when no frequency moves. So if the settings ask for
  // no change, the output is faded over to the input itself.
  if (!std::exchange(started_, true)) wet_share_.jump(guide.neutral ? 0 : 1);
  wet_share_.head_for(guide.neutral ? 0 : 1);
  wet_share_.fill(wet_share_curve_[0], block_frames_);
  const Frame at = output.extend(block_frames_);
  for (std::size_t c = 0; c < in_band_.count(); ++c) {
    const float* dry = input.at(c, first, block_frames_);
    float* out = output.at(c, at, block_frames_);
    for (std::size_t n = 0; n < block_frames_; ++n) {
      const float share = wet_share_curve_[0][n];
      out[n] = (dry[n] - share * in_band_[c][n]) + share * wet_[c][n];
    }
  }
}

}  // namespace hpshift
