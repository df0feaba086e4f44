#include "spectral/analysis/onset_detector.h"

#include <bit>

#include "simd/kernels.h"

namespace hpshift {
namespace {

constexpr double kBlockSeconds = 0.0015;

/// Long enough to bridge the pulses of a low voice or a bass.
constexpr double kPeakSeconds = 0.04;
constexpr float kLeap = 3.5F;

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
  bands_ = {};
  onsets_.clear();
}

bool OnsetDetector::leaps(Band& band, float energy) const {
  band.peak = std::max(band.peak * peak_decay_, band.recent.front());
  std::shift_left(band.recent.begin(), band.recent.end(), 1);
  band.recent.back() = energy;
  return energy > kLeap * band.peak + kLeastMeanSquare * static_cast<float>(block_frames_);
}

void OnsetDetector::scan(const SampleQueue& input) noexcept {
  std::erase_if(onsets_, [&](Frame onset) { return onset < scanned_ - span_frames_; });
  const auto block = static_cast<Frame>(block_frames_);
  for (; scanned_ + block <= input.end(); scanned_ += block) {
    std::array<float, 3> energies{};
    for (std::size_t c = 0; c < input.channels(); ++c) {
      const auto channel =
          simd::kernels().difference_energies(input.at(c, scanned_), block_frames_);
      for (std::size_t b = 0; b < bands_.size(); ++b) energies[b] += channel[b];
    }
    bool leapt = false;
    for (std::size_t b = 0; b < bands_.size(); ++b) leapt |= leaps(bands_[b], energies[b]);
    const bool still_rising =
        !onsets_.empty() && scanned_ - onsets_.back() <= block * static_cast<Frame>(kRiseBlocks);
    if (leapt && !still_rising) onsets_.push_back(scanned_);
  }
}

}  // namespace hpshift
