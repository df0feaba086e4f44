#include "spectral/analysis/pools.h"

#include "effect/targets.h"

namespace hpshift {
namespace {

/// Below this every partial is kept, for auto-key and the bus messages.
constexpr double kLowestPooledHz = 2500;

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

std::span<const simd::Run> Pools::find(const Controls& controls) noexcept {
  pools_.clear();
  const Settings& settings = controls.settings;
  if (!settings.snaps_all() || settings.pitch != 1 || settings.formants > 0 ||
      settings.glide_ms > 0)
    return pools_;

  const double top_hz = nyquist_hz_ + std::min(controls.shift_hz, 0.0);
  const double bottom_hz = std::max(kLowestPooledHz + controls.shift_hz, bin_hz_);
  const auto bin_of = [&](double hz) { return (hz - controls.shift_hz) / bin_hz_; };
  // From the top down, since the runs only get shorter.
  for (int note = controls.notes.nearest(top_hz); note >= 0; --note) {
    const Notes::Range certain = controls.notes.certain(note, Targets::kHoldRatio);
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
