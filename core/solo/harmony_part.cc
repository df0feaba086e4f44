// SPDX-License-Identifier: GPL-2.0-or-later

#include "solo/harmony_part.h"

namespace hpshift {
namespace {

/// A part fades in and out in this time, at each end of a vowel.
constexpr double kPartFadeSeconds = 0.006;
/// A part's pitch wanders this far either way. That is too little to sound out of tune, and enough
/// to keep the overtones that it shares with another voice from fusing with them.
constexpr double kWanderSemitones = 0.04;

}  // namespace

HarmonyPart::HarmonyPart(Format format, std::size_t block_frames, double wander_seconds)
    : rate_(format.rate),
      block_seconds_(static_cast<double>(block_frames) / rate_),
      wander_seconds_(wander_seconds),
      splicer_(format.channels, block_frames, rate_, Splicer::Periods::kAlwaysKnown),
      level_(block_seconds_) {}

void HarmonyPart::reset() noexcept {
  level_.reset();
  fade_ = 0;
  wander_phase_ = 0;
}

bool HarmonyPart::play(const SampleQueue& input, const PitchTrack& track, const Cue& cue,
                       Planes& block) noexcept {
  const bool sings = cue.interval_semitones.has_value();
  if (!sings && fade_ == 0) return false;
  if (fade_ == 0) splicer_.reset();
  if (sings) follow_pitch(track, cue);
  fade_ =
      approach(fade_, sings ? 1.0F : 0.0F, static_cast<float>(block_seconds_ / kPartFadeSeconds));

  request_.position = cue.position;
  splicer_.play(input, request_, block);
  make_up_ = level_.next_gain(cue.input_power, block);
  return true;
}

void HarmonyPart::follow_pitch(const PitchTrack& track, const Cue& cue) {
  const double interval = cue.interval_semitones.value_or(interval_semitones_);
  if (fade_ == 0) {
    glide_semitones_ = 0;
  } else if (interval != interval_semitones_) {
    glide_semitones_ += interval_semitones_ - interval;
    glide_seconds_ = cue.glide_seconds;
  }
  interval_semitones_ = interval;
  glide_semitones_ *= glide_seconds_ > block_seconds_ ? 1 - block_seconds_ / glide_seconds_ : 0;
  glide_seconds_ -= block_seconds_;

  wander_phase_ = wrap_turns(wander_phase_ + block_seconds_ / wander_seconds_);
  const double wander = kWanderSemitones * (4 * std::abs(wander_phase_) - 1);

  const double middle = cue.position + block_seconds_ * rate_ / 2;
  const double sung = track.semitones_at(middle + splicer_.read_offset_frames());
  request_ = {.position = cue.position,
              .tempo = 1,
              .ratio = ratio_of(cue.lead_semitones + interval + glide_semitones_ + wander - sung),
              .speed = cue.formant_shift,
              .period_frames = cue.period_frames,
              .stays_in_tune = true};
}

}  // namespace hpshift
