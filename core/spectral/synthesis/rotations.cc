// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/synthesis/rotations.h"

namespace hpshift {

void Rotations::advance(std::span<const Partial> partials, std::span<const Target> targets,
                        std::span<const float> stretch_turns, const Guide& guide) noexcept {
  // With the mean of the old and the new shift, two neighbouring frames agree in phase halfway
  // between their centres.
  const double seconds = hop_seconds_;
  if (started_)
    shift_phase_.advance((last_shift_hz_ + guide.shift_hz) / 2, seconds, guide.plain_shift);
  last_shift_hz_ = guide.shift_hz;
  started_ = true;

  std::swap(offsets_, last_offsets_);
  // The offset of a partial that no longer moves returns to zero, so that it comes out as it went
  // in.
  const bool may_return = guide.keeps_tempo && stretch_turns.empty();
  for (std::size_t i = 0; i < partials.size(); ++i) {
    const std::int32_t previous = partials[i].previous;
    double offset =
        previous == Partial::kNew ? 0 : last_offsets_[static_cast<std::size_t>(previous)];
    if (targets[i].beyond_shift_hz == 0 && may_return) {
      offset = approach(offset, 0.0, kPhaseReturnHz * seconds);
    } else {
      offset = wrap_turns(offset + targets[i].beyond_shift_hz * seconds +
                          (stretch_turns.empty() ? 0 : stretch_turns[i]));
    }
    offsets_[i] = static_cast<float>(offset);
  }
}

void Rotations::advance(std::span<const Partial> partials, double ratio) noexcept {
  std::swap(offsets_, last_offsets_);
  for (std::size_t i = 0; i < partials.size(); ++i) {
    const std::int32_t previous = partials[i].previous;
    const double offset =
        previous == Partial::kNew ? 0 : last_offsets_[static_cast<std::size_t>(previous)];
    offsets_[i] = static_cast<float>(
        ratio == 1 ? approach(offset, 0.0, kPhaseReturnHz * hop_seconds_)
                   : wrap_turns(offset + (ratio - 1) * partials[i].hz * hop_seconds_));
  }
}

}  // namespace hpshift
