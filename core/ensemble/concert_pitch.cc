#include "ensemble/concert_pitch.h"

namespace hpshift {
namespace {

/// Lower partials are measured too coarsely, and higher ones are overtones that lie between the
/// semitones.
constexpr double kLowestTuningHz = 100;
constexpr double kHighestTuningHz = 2000;
constexpr float kTuningProminenceDb = 12;

constexpr double kConcertPitchSeconds = 6;
constexpr float kLeastAgreement = 0.2F;
constexpr double kTuningStepSemitones = 0.02;

}  // namespace

ConcertPitch::ConcertPitch(double hop_seconds) : hop_seconds_(hop_seconds) {}

void ConcertPitch::hear(const Evidence& evidence) noexcept {
  const float kept = 1 - smoothing(hop_seconds_, kConcertPitchSeconds);
  places_ *= kept;
  weight_ *= kept;
  for (std::size_t i = 0; i < evidence.partials.size(); ++i) {
    const Partial& partial = evidence.partials[i];
    if (partial.hz > kHighestTuningHz) break;
    if (partial.hz < kLowestTuningHz || evidence.prominence_db[i] < kTuningProminenceDb) continue;
    const float weight = std::sqrt(std::sqrt(partial.power));
    places_ += weight * phasor(semitones_in(partial.hz / 440));
    weight_ += weight;
  }
  if (agreement() <= kLeastAgreement) return;
  const double heard = std::arg(places_) / kTwoPi;
  if (std::abs(wrap_turns(heard - semitones_)) > kTuningStepSemitones) semitones_ = heard;
}

}  // namespace hpshift
