// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/analysis/onset_detector.h"

#include <bit>
#include <numeric>

#include "simd/kernels.h"

namespace hpshift {
namespace {

/// The energy is measured in blocks of the largest power of two of samples that fits in this time.
constexpr double kBlockSeconds = 0.0015;

/// The time constant of the peak followers. It is long enough to bridge the pulses of a low voice
/// or a bass, each of which would otherwise be an onset.
constexpr double kPeakSeconds = 0.04;

/// A hard onset has this many times the energy of the recent peak, which is 6 dB more.
constexpr float kHardRise = 4;
/// A soft onset has this many times the energy of the recent peak, which is 2 dB more. Without soft
/// onsets, drums in a dense mix lose 0.3 dB more of their punch.
constexpr float kSoftRise = 1.6F;
/// A soft onset has to come more than this many blocks, about 20 ms, after any other onset.
constexpr Frame kSoftGapBlocks = 14;

/// Nothing masks the pre-echo of a hit that comes out of near silence, so such a hit needs the gate
/// most. If the treble rises by more than this factor, the onset's strength grows in proportion.
constexpr float kRiseFromSilence = 30;
/// The strength of an onset grows by no more than this factor for coming out of silence.
constexpr float kMostContrast = 100;

/// Nothing below this level, -100 dBFS, is an onset.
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
  followers_ = {};
  soft_follower_ = {};
  slope_energies_ = {};
  onsets_.clear();
}

/// Feeds the energy of a new block to `follower`, and returns whether it exceeds the peak by
/// `factor`.
bool OnsetDetector::rises(PeakFollower& follower, float energy, float factor) const {
  follower.peak = std::max(follower.peak * peak_decay_, follower.recent.front());
  std::shift_left(follower.recent.begin(), follower.recent.end(), 1);
  follower.recent.back() = energy;
  return energy > factor * follower.peak + kLeastMeanSquare * static_cast<float>(block_frames_);
}

void OnsetDetector::scan(const SampleQueue& input) noexcept {
  std::erase_if(onsets_, [&](Onset onset) { return onset.frame < scanned_ - span_frames_; });
  const auto block = static_cast<Frame>(block_frames_);
  for (; scanned_ + block <= input.end(); scanned_ += block) {
    std::array<float, 3> energies{};
    for (std::size_t c = 0; c < input.channels(); ++c) {
      const auto channel =
          simd::kernels().difference_energies(input.at(c, scanned_, block_frames_), block_frames_);
      for (std::size_t b = 0; b < followers_.size(); ++b) energies[b] += channel[b];
    }
    const float contrast = energies[2] / (kRiseFromSilence * followers_[2].peak + kLeastMeanSquare);
    bool is_hard = false;
    for (std::size_t b = 0; b < followers_.size(); ++b)
      is_hard |= rises(followers_[b], energies[b], kHardRise);
    std::shift_left(slope_energies_.begin(), slope_energies_.end(), 1);
    slope_energies_.back() = energies[1];
    const bool is_soft =
        rises(soft_follower_, std::accumulate(slope_energies_.begin(), slope_energies_.end(), 0.0F),
              kSoftRise);
    record(is_hard, is_soft, energies[1] * std::clamp(contrast, 1.0F, kMostContrast));
  }
}

/// Updates the list with what the current block has shown. A hard onset replaces a soft one that
/// came just before it. A block within the rise of the last onset only adds to its strength.
void OnsetDetector::record(bool is_hard, bool is_soft, float strength) {
  const auto block = static_cast<Frame>(block_frames_);
  const auto rise_blocks = static_cast<Frame>(kRiseBlocks);
  const Frame blocks_since =
      onsets_.empty() ? kSoftGapBlocks + 1 : (scanned_ - onsets_.back().frame) / block;
  const Onset hard{.frame = scanned_, .strength = strength, .soft = false};
  if (is_hard && blocks_since <= rise_blocks + 1 && onsets_.back().soft) {
    onsets_.back() = hard;
  } else if (blocks_since <= rise_blocks) {
    onsets_.back().strength += strength;
  } else if (is_hard) {
    onsets_.push_back(hard);
  } else if (is_soft && blocks_since > kSoftGapBlocks) {
    // The onset is put in the middle of the blocks whose sum showed it.
    onsets_.push_back({.frame = scanned_ - 2 * block, .strength = strength, .soft = true});
  }
}

}  // namespace hpshift
