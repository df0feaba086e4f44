// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/analysis/pools.h"

#include "dsp/targets.h"

namespace hpshift {
namespace {

/// Below this every partial is kept, for auto-key and the bus messages.
constexpr double kLowestPooledHz = 2500;

/// A bundle spans a semitone at most, which is a third of a critical band, or two where its peaks
/// all move alike anyway. The overtones of a voice that slides look like noise, but each needs its
/// own phase.
constexpr double kBundleShare = 0.06;
constexpr double kUnmovedBundleShare = 0.12;
constexpr double kLeastUnsnapped = 0.3;
constexpr double kLowestBundledOvertoneHz = 5000;

/// A shorter run seldom has two peaks.
constexpr std::int32_t kLeastBins = 6;

}  // namespace

Pools::Pools(StftShape shape, double rate)
    : bin_hz_(shape.bin_hz(rate)),
      nyquist_hz_(rate / 2),
      // The true frequency of a peak lies within overlap / 2 bins of it.
      margin_bins_(static_cast<double>(shape.overlap) / 2) {
  pools_.reserve(shape.bins() / kLeastBins + 1);
}

Pooling Pools::find(const Guide& guide) noexcept {
  if (guide.pools_notes) return {.runs = find_runs(guide)};

  // A bundle moves as one. Snapping cannot draw it together, and a higher pitch leaves gaps.
  const double snap = guide.strength * guide.snap_noise * (1 - guide.harmonics);
  const bool stays = guide.plain_shift;
  const double share = (stays ? kUnmovedBundleShare : kBundleShare) *
                       std::max(kLeastUnsnapped, 1 - snap) / std::max(1.0, guide.pitch - 0.5);
  const double lowest_hz = guide.way == Way::kNotes ? kLowestBundledOvertoneHz : kLowestPooledHz;
  return {.first_weak_bin = static_cast<std::int32_t>(lowest_hz / bin_hz_),
          .weak_share = static_cast<float>(share)};
}

std::span<const simd::Run> Pools::find_runs(const Guide& guide) {
  pools_.clear();
  const double top_hz = nyquist_hz_ + std::min(guide.shift_hz, 0.0);
  const double bottom_hz = std::max(kLowestPooledHz + guide.shift_hz, bin_hz_);
  const auto bin_of = [&](double hz) { return (hz - guide.shift_hz) / bin_hz_; };
  // From the top down, since the runs only get shorter.
  for (int note = guide.notes.nearest(top_hz); note >= 0; --note) {
    const Notes::Range certain = guide.notes.certain(note, Targets::kHoldRatio);
    const double low_hz = std::max(certain.low_hz, bottom_hz);
    const double high_hz = std::min(certain.high_hz, top_hz);
    const simd::Run run{static_cast<std::int32_t>(bin_of(low_hz) + margin_bins_ + 1),
                        static_cast<std::int32_t>(bin_of(high_hz) - margin_bins_)};
    if (run.end - run.first >= kLeastBins) {
      pools_.push_back(run);
    } else if (high_hz < top_hz) {
      break;
    }
  }
  std::reverse(pools_.begin(), pools_.end());
  return pools_;
}

}  // namespace hpshift
