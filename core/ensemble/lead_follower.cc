#include "ensemble/lead_follower.h"

namespace hpshift {
namespace {

/// A lead has this share of the power. A lower voice is the bass, which keeps to the semitones.
constexpr float kLeadDominance = 0.25F;
constexpr double kLowestLeadHz = 100;

/// A phrase goes on if the voice is heard again this soon, and this near. After a wider leap the
/// new note is plain at once.
constexpr double kLeadGapSeconds = 0.1;
constexpr double kLeadLeapSemitones = 1.5;

/// For how long its loudest note is the measure of the others.
constexpr double kLeadLoudSeconds = 2;

}  // namespace

LeadFollower::Lead::Lead(double hop_seconds) : melody(hop_seconds, 0) {}

LeadFollower::LeadFollower(double hop_seconds)
    : hop_seconds_(hop_seconds), leads_{Lead(hop_seconds), Lead(hop_seconds)} {}

void LeadFollower::reset() noexcept {
  for (Lead& lead : leads_) {
    lead.unheard_seconds = HUGE_VAL;
    lead.loud_power = 0;
  }
}

void LeadFollower::begin_hop() noexcept {
  for (Lead& lead : leads_) lead.unheard_seconds += hop_seconds_;
}

/// The one whose phrase this pitch goes on with, or else the one that has been unheard for longest.
/// Null if all have a voice in this hop already.
LeadFollower::Lead* LeadFollower::lead_for(double semitones) {
  const auto leap = [&](const Lead& lead) {
    const bool goes_on =
        lead.unheard_seconds > 0 && lead.unheard_seconds <= std::max(kLeadGapSeconds, hop_seconds_);
    return goes_on ? std::abs(lead.melody[lead.melody.end() - 1].semitones - semitones) : HUGE_VAL;
  };
  Lead& nearest = *std::ranges::min_element(leads_, {}, leap);
  if (leap(nearest) < kLeadLeapSemitones) return &nearest;
  Lead& oldest = *std::ranges::max_element(leads_, {}, &Lead::unheard_seconds);
  if (oldest.unheard_seconds == 0) return nullptr;
  oldest.tuner.forget();
  oldest.melody.clear();
  return &oldest;
}

std::optional<double> LeadFollower::follow(const Voice& voice, double detuning,
                                           const Guide& guide) noexcept {
  if (voice.dominance < kLeadDominance || voice.hz < kLowestLeadHz) return std::nullopt;
  const double semitones = semitones_in(voice.hz) - detuning;
  Lead* lead = lead_for(semitones);
  if (lead == nullptr) return std::nullopt;
  lead->unheard_seconds = 0;
  lead->loud_power =
      std::max(voice.power, lead->loud_power * (1 - smoothing(hop_seconds_, kLeadLoudSeconds)));
  lead->melody.append({.period = {},
                       .voiced = true,
                       .semitones = semitones,
                       .loudness = std::sqrt(voice.power / (lead->loud_power + 1e-30F))});
  lead->tuner.choose(lead->melody, lead->melody.end() - 1, hop_seconds_, guide);
  return lead->tuner.advance(semitones, hop_seconds_, guide);
}

}  // namespace hpshift
