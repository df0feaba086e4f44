// SPDX-License-Identifier: GPL-2.0-or-later

#include "voices/crowd.h"

namespace hpshift {
namespace {

constexpr double kCrowdingRiseSeconds = 0.15;
constexpr double kCrowdingFallSeconds = 0.6;
/// The sound counts as an ensemble once its crowding reaches this.
constexpr float kEnsembleBegins = 0.13F;
/// An ensemble ends when its crowding falls below this.
constexpr float kEnsembleEnds = 0.07F;

constexpr double kConcertPitchSeconds = 6;
constexpr double kTuningStepSemitones = 0.02;

}  // namespace

void Crowd::judge(Sample sample) noexcept {
  const float now = (1 - sample.exact / sample.all) * (1 - sample.first / sample.all);
  const double seconds = now > crowding_ ? kCrowdingRiseSeconds : kCrowdingFallSeconds;
  crowding_ += smoothing(hop_seconds_, seconds) * (now - crowding_);

  const double heard = std::arg(places_) / kTwoPi;
  if (crowding() < (detuning_ ? kEnsembleEnds : kEnsembleBegins)) {
    detuning_.reset();
  } else if (!detuning_ || std::abs(wrap_turns(heard - *detuning_)) > kTuningStepSemitones) {
    detuning_ = heard;
  }
  const float kept = 1 - smoothing(hop_seconds_, kConcertPitchSeconds);
  places_ *= kept;
  weight_ *= kept;
}

}  // namespace hpshift
