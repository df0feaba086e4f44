// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/analysis/onset_detector.h"

#include <bit>
#include <numeric>

#include "simd/kernels.h"

namespace hpshift {
namespace {

constexpr double kBlockSeconds = 0.0015;

/// Long enough to bridge the pulses of a low voice or a bass.
constexpr double kPeakSeconds = 0.04;

/// The factors by which an onset, and a soft one, rise over those peaks. Without the soft ones,
/// drums in a dense mix lose 0.3 dB more of their punch.
constexpr float kLeap = 4;
constexpr float kSwell = 1.6F;
/// A soft onset comes this many blocks after any other at the soonest.
constexpr Frame kSwellGapBlocks = 14;

/// Nothing masks the pre-echo of a hit that comes out of near silence. From this leap on it counts
/// as stronger in proportion, up to this many times.
constexpr float kFreshLeap = 30;
constexpr float kMostContrast = 100;

/// Nothing below -100 dBFS is an attack.
constexpr float kLeastMeanSquare = 1e-10F;

}  // namespace

OnsetDetector::OnsetDetector(double rate, std::size_t hop_frames, std::size_t span_frames)
    : block_frames_(std::clamp(std::bit_floor(static_cast<std::size_t>(rate * kBlockSeconds)),
                               kVectorFloats, hop_frames)),
      span_frames_(static_cast<Frame>(span_frames)),
      peak_decay_(1 - smoothing(static_cast<double>(block_frames_) / rate, kPeakSeconds)) {
  onsets_.reserve((span_frames + hop_frames) / (block_frames_ * kRiseBlocks) + 2);
}

void OnsetDetector::reset(Frame first) noexcept {
  scanned_ = first;
  trackers_ = {};
  swell_ = {};
  slopes_ = {};
  onsets_.clear();
}

bool OnsetDetector::rises(Tracker& tracker, float energy, float factor) const {
  tracker.peak = std::max(tracker.peak * peak_decay_, tracker.recent.front());
  std::shift_left(tracker.recent.begin(), tracker.recent.end(), 1);
  tracker.recent.back() = energy;
  return energy > factor * tracker.peak + kLeastMeanSquare * static_cast<float>(block_frames_);
}

void OnsetDetector::scan(const SampleQueue& input) noexcept {
  std::erase_if(onsets_, [&](Onset onset) { return onset.frame < scanned_ - span_frames_; });
  const auto block = static_cast<Frame>(block_frames_);
  for (; scanned_ + block <= input.end(); scanned_ += block) {
    std::array<float, 3> energies{};
    for (std::size_t c = 0; c < input.channels(); ++c) {
      const auto channel =
          simd::kernels().difference_energies(input.at(c, scanned_, block_frames_), block_frames_);
      for (std::size_t b = 0; b < trackers_.size(); ++b) energies[b] += channel[b];
    }
    const float contrast = energies[2] / (kFreshLeap * trackers_[2].peak + kLeastMeanSquare);
    bool leapt = false;
    for (std::size_t b = 0; b < trackers_.size(); ++b)
      leapt |= rises(trackers_[b], energies[b], kLeap);
    std::shift_left(slopes_.begin(), slopes_.end(), 1);
    slopes_.back() = energies[1];
    const bool swelled =
        rises(swell_, std::accumulate(slopes_.begin(), slopes_.end(), 0.0F), kSwell);
    note(leapt, swelled, energies[1] * std::clamp(contrast, 1.0F, kMostContrast));
  }
}

void OnsetDetector::note(bool leapt, bool swelled, float strength) {
  const auto block = static_cast<Frame>(block_frames_);
  const auto rise_blocks = static_cast<Frame>(kRiseBlocks);
  const Frame blocks_since =
      onsets_.empty() ? kSwellGapBlocks + 1 : (scanned_ - onsets_.back().frame) / block;
  const Onset leap{.frame = scanned_, .strength = strength, .soft = false};
  if (leapt && blocks_since <= rise_blocks + 1 && onsets_.back().soft) {
    onsets_.back() = leap;
  } else if (blocks_since <= rise_blocks) {
    onsets_.back().strength += strength;
  } else if (leapt) {
    onsets_.push_back(leap);
  } else if (swelled && blocks_since > kSwellGapBlocks) {
    // It began in the middle of the blocks that showed it.
    onsets_.push_back({.frame = scanned_ - 2 * block, .strength = strength, .soft = true});
  }
}

}  // namespace hpshift
