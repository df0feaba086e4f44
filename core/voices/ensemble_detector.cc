// SPDX-License-Identifier: GPL-2.0-or-later

#include "voices/ensemble_detector.h"

namespace hpshift {
namespace {

/// The time constant with which the density rises. It is short, so that a band is recognised soon
/// after it comes in.
constexpr double kDensityRiseSeconds = 0.15;
/// The time constant with which the density falls. It is longer, to bridge a thin moment in the
/// music.
constexpr double kDensityFallSeconds = 0.6;
/// The input counts as an ensemble once the score reaches this.
constexpr float kEnsembleBegins = 0.13F;
/// It stops counting as one when the score falls below this. The gap is hysteresis.
constexpr float kEnsembleEnds = 0.07F;

/// The time constant over which the tuning offset is averaged.
constexpr double kConcertPitchSeconds = 6;
/// The reported offset changes only when the estimate has moved this far, which is 2 cents. The
/// whole mix may be transposed by that offset, and must not waver with the estimate.
constexpr double kTuningStepSemitones = 0.02;

}  // namespace

void EnsembleDetector::update(VoteTotals totals) noexcept {
  const float density = (1 - totals.exact / totals.all) * (1 - totals.strongest_voice / totals.all);
  const double seconds = density > density_ ? kDensityRiseSeconds : kDensityFallSeconds;
  density_ += smoothing(hop_seconds_, seconds) * (density - density_);

  const double offset = std::arg(phasor_sum_) / kTwoPi;
  if (score() < (tuning_offset_ ? kEnsembleEnds : kEnsembleBegins)) {
    tuning_offset_.reset();
  } else if (!tuning_offset_ ||
             std::abs(wrap_turns(offset - *tuning_offset_)) > kTuningStepSemitones) {
    tuning_offset_ = offset;
  }
  const float kept = 1 - smoothing(hop_seconds_, kConcertPitchSeconds);
  phasor_sum_ *= kept;
  weight_sum_ *= kept;
}

}  // namespace hpshift
