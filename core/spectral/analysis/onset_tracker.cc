#include "spectral/analysis/onset_tracker.h"

namespace hpshift {
namespace {

/// So little of the first part of a frame is heard that it needs no treatment.
constexpr double kUnheardStart = 0.08;

/// An onset this far into the frame is still an attack when the next one arrives.
constexpr double kStillAttacking = 0.15;

}  // namespace

OnsetTracker::OnsetTracker(StftShape shape, double rate)
    : size_(shape.size), sharp_frames_(kSharpSeconds * rate), background_(1, shape.bins()) {}

std::optional<Onset> OnsetTracker::find(std::span<const Frame> onsets, Frame first,
                                        const Peaks& peaks) noexcept {
  const auto size = static_cast<double>(size_);
  const auto after =
      std::lower_bound(onsets.begin(), onsets.end(), first + static_cast<Frame>(size_));
  const bool was_active = active_;
  active_ = after != onsets.begin() &&
            static_cast<double>(after[-1] - first) + sharp_frames_ > kUnheardStart * size;
  if (!active_) return std::nullopt;

  const Frame onset = after[-1];
  float* background = background_[0];
  if (!was_active || onset != last_onset_) {
    // In a flam, what rose with the first hit stays fresh. In a roll that cannot go on for ever.
    const bool follows_closely =
        was_active && static_cast<double>(last_onset_ - first) > kStillAttacking * size &&
        first - background_frame_ < 2 * static_cast<Frame>(size_);
    if (!follows_closely) {
      std::ranges::copy(peaks.last_power, background);
      background_frame_ = first;
    }
  }
  // The lowest that each bin has been since: a held tone keeps its level there, while noise and the
  // tail of an earlier hit fall, and so count as fresh sooner.
  for (std::size_t k = 0; k < peaks.power.size(); ++k)
    background[k] = std::min(background[k], peaks.power[k]);
  last_onset_ = onset;
  return Onset{.position = static_cast<double>(onset - first),
               .background = {background, background_.length()}};
}

}  // namespace hpshift
