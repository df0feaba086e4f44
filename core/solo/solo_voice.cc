// SPDX-License-Identifier: GPL-2.0-or-later

#include "solo/solo_voice.h"

namespace hpshift {
namespace {

/// A change of the reading speed up to this much is made at once. A larger one would be a corner in
/// the waveform, which clicks, so it is spread over a few blocks.
constexpr double kInstantSpeedChange = 0.06;
/// The same limit for a pause, in which the ratio returns to `pitch`. It is lower, since a loud
/// hiss shows any corner.
constexpr double kInstantPauseChange = 0.01;

/// Moves `value` a third of the way to `wanted`, or by `instant_change` if that is more.
double slewed(double value, double wanted, double instant_change) {
  return approach(value, wanted, std::max(std::abs(value - wanted) / 3, instant_change));
}

}  // namespace

SoloVoice::SoloVoice(Format format, std::size_t block_frames, std::size_t choice_frames,
                     bool looks_ahead)
    : rate_(format.rate),
      looks_ahead_(looks_ahead),
      block_frames_(static_cast<double>(block_frames)),
      choice_frames_(static_cast<double>(choice_frames)),
      splicer_(format.channels, block_frames, rate_),
      level_(block_frames_ / rate_) {
  reset(0);
}

void SoloVoice::reset(std::size_t frames_to_choice) noexcept {
  tuner_.reset();
  splicer_.reset();
  level_.reset();
  frames_to_choice_ = std::fmod(static_cast<double>(frames_to_choice), choice_frames_);
  ratio_ = 1;
  speed_ = 0;
  voice_ = reported_ = {};
}

bool SoloVoice::needs_pitch(const Guide& guide) const {
  return guide.way == Way::kNotes || guide.reshapes || guide.parts || !looks_ahead_;
}

void SoloVoice::play(const SampleQueue& input, const PitchTrack& track, double position,
                     double tempo, const Guide& guide, Planes& block) noexcept {
  tune(track, position, tempo, guide);
  splicer_.play(input, plan_request(position, tempo, guide), block);
  if (guide.reshapes || !level_.rests())
    level_.apply(power_at(input, position, block.length()), block);
}

/// Sets the ratio and the voice for the next block.
void SoloVoice::tune(const PitchTrack& track, double position, double tempo, const Guide& guide) {
  const bool snaps = guide.way == Way::kNotes && !guide.plain_pitch;
  if (frames_to_choice_ <= 0) frames_to_choice_ = choice_frames_;
  // Harmony parts count from the lead's note, even if the lead is not moved to it.
  const bool has_note = !track.pauses() && (snaps || guide.parts);
  has_just_chosen_ = has_note && (frames_to_choice_ == choice_frames_ || !tuner_.note_hz());
  if (has_just_chosen_) {
    tuner_.choose(track.melody(), track.last_voiced_up_to(position + frames_to_choice_ / 2),
                  choice_frames_ / rate_, guide, /*is_soloist=*/true);
  }
  if (!has_note) tuner_.forget();
  if (!snaps) ratio_ = guide.pitch;
  if (snaps && !has_note) ratio_ = slewed(ratio_, guide.pitch, kInstantPauseChange);
  frames_to_choice_ -= block_frames_;

  if (track.pauses()) {
    voice_ = {};
  } else if (track.now().voiced) {
    const double semitones =
        track.semitones_at(position + block_frames_ / 2 * tempo + splicer_.read_offset_frames());
    voice_ = {.hz = ratio_of(semitones), .power = track.now().period.power, .dominance = 1};
    const double tuned = has_note ? tuner_.advance(semitones, block_frames_ / rate_, guide) : 1;
    if (snaps) ratio_ = tuned;
  }
  // The findings tell of the middle of the time for which a note was chosen.
  if (frames_to_choice_ + block_frames_ >= choice_frames_ / 2) {
    reported_ = voice_;
    reported_hz_ = voice_.hz * ratio_;
  }
}

/// Turns the ratio into what the splicer is to do.
Splicer::Request SoloVoice::plan_request(double position, double tempo, const Guide& guide) {
  const double ratio = Splicer::within_reach(ratio_);
  const double speed =
      guide.reshapes ? std::pow(ratio, 1 - guide.formants) * guide.formant_shift : ratio;
  speed_ = speed_ > 0 ? slewed(speed_, speed, kInstantSpeedChange) : speed;
  const bool has_period = voice_.hz > 0 && needs_pitch(guide);
  // Pitch and formants can only go different ways in a sound that has a pitch.
  const bool plays_grains = has_period && speed != ratio;
  return {.position = position,
          .tempo = tempo,
          .ratio = plays_grains ? ratio : speed_,
          .speed = speed_,
          .period_frames = has_period ? rate_ / voice_.hz : 0,
          .returns_to_position = speed_ == 1 && tempo == 1,
          .catches_attacks = !has_period && !looks_ahead_,
          .stays_in_tune = guide.strength > 0};
}

Findings SoloVoice::findings() const noexcept {
  const std::size_t count = reported_.hz > 0 ? 1 : 0;
  return {.voices = {&reported_, count},
          .voice_hz = {&reported_hz_, count},
          .way = Way::kSolo,
          .note_hz = tuner_.note_hz()};
}

}  // namespace hpshift
