// SPDX-License-Identifier: GPL-2.0-or-later

#include "voices/voice_tuner.h"

#include <utility>

namespace hpshift {
namespace {

/// A voice can continue a track that was last heard no longer ago than this.
constexpr double kTrackGapSeconds = 0.1;
/// A voice continues a track only if it lies nearer than this to the track's last pitch. After a
/// wider leap it starts a new track, so that its note is chosen at once.
constexpr double kLeapSemitones = 1.5;

/// An ensemble's concert pitch is no longer corrected once it is this near to the scale's.
constexpr double kStopCorrectingSemitones = 0.08;
/// An ensemble's concert pitch is corrected once it is this far from the scale's. A smaller error
/// is not worth transposing the whole mix for.
constexpr double kStartCorrectingSemitones = 0.12;
/// A note stays in the remainder if its ratio differs from the remainder's by less than this share,
/// which is half a cent.
constexpr double kSameRatioShare = 3e-4;

/// When a partial is split, its noise counts only this much on the side of the remainder. Noise
/// loses little by moving with a note, while a piece of a note that is left behind sounds out of
/// key.
constexpr float kNoiseWeight = 0.4F;
/// A share of a partial below this is rounded to 0, so that a note which stays is not given a
/// faint, moved copy.
constexpr float kNoneShare = 0.1F;
/// A share above this is rounded to 1, so that a note which moves leaves nothing behind.
constexpr float kAllShare = 0.85F;

/// Rounds a share near 0 or 1 to that value, and stretches those in between to fit.
float sharpened(float share) {
  return std::clamp((share - kNoneShare) / (kAllShare - kNoneShare), 0.0F, 1.0F);
}

}  // namespace

VoiceTuner::VoiceTuner(std::size_t capacity, double hop_seconds, bool splits_partials)
    : hop_seconds_(hop_seconds),
      splits_partials_(splits_partials),
      tracks_(kMostVoices, Track(hop_seconds)) {
  output_hz_.reserve(kMostVoices);
  harmonic_targets_.reserve(capacity);
}

void VoiceTuner::reset() noexcept {
  for (Track& track : tracks_) track.unheard_seconds = HUGE_VAL;
  output_hz_.clear();
  tuning_error_ = 0;
  cached_for_.reset();
}

/// Returns the index of the track that a voice of this pitch continues, and marks it as heard. If
/// there is none, the track that has been unheard for longest is cleared and taken.
std::size_t VoiceTuner::track_for(double semitones) {
  const auto leap = [&](const Track& track) {
    const bool goes_on = track.unheard_seconds > 0 &&
                         track.unheard_seconds <= std::max(kTrackGapSeconds, hop_seconds_);
    return goes_on ? std::abs(track.melody[track.melody.end() - 1].semitones - semitones)
                   : HUGE_VAL;
  };
  auto track = std::ranges::min_element(tracks_, {}, leap);
  if (leap(*track) >= kLeapSemitones) {
    track = std::ranges::max_element(tracks_, {}, &Track::unheard_seconds);
    track->tuner.forget();
    track->melody.clear();
  }
  track->unheard_seconds = 0;
  return static_cast<std::size_t>(track - tracks_.begin());
}

void VoiceTuner::follow(const Voices& voices, const Guide& guide) noexcept {
  const std::array last{scale_offset_, input_offset_, tuning_error_};
  scale_offset_ = wrap_turns(semitones_in(guide.notes.hz(guide.notes.nearest(440)) / 440));
  input_offset_ = voices.tuning_offset.value_or(scale_offset_);
  const double off = wrap_turns(input_offset_ - scale_offset_);
  tuning_error_ =
      std::abs(off) < (tuning_error_ == 0 ? kStartCorrectingSemitones : kStopCorrectingSemitones)
          ? 0
          : off;
  if (last != std::array{scale_offset_, input_offset_, tuning_error_}) cached_for_.reset();

  for (Track& track : tracks_) track.unheard_seconds += hop_seconds_;
  for (std::size_t v = 0; v < voices.all.size(); ++v) {
    const Voice& voice = voices.all[v];
    const double semitones = semitones_in(voice.hz) - tuning_error_;
    Track& track = tracks_[track_of_voice_[v] = track_for(semitones)];
    track.melody.append({.period = {}, .voiced = true, .semitones = semitones, .loudness = 1});
  }
}

HarmonicTargets VoiceTuner::tune(std::span<const Partial> partials, const Voices& voices,
                                 double seconds, const Guide& guide) noexcept {
  if (std::exchange(cached_for_, guide) != guide) {
    const double pitch = semitones_in(guide.pitch);
    // At full strength the remainder is transposed by `pitch` rounded to whole semitones, and
    // brought to the scale's concert pitch.
    remainder_ratio_ = ratio_of(pitch - guide.strength * (wrap_turns(pitch) + tuning_error_));
    ratios_ = {};
  }
  output_hz_.clear();
  for (std::size_t v = 0; v < voices.all.size(); ++v) {
    const double ratio = tune_voice(v, voices.all[v], seconds, guide);
    ratios_[Attribution::kFirstVoice + v] = ratio;
    output_hz_.push_back(ratio * voices.all[v].hz);
  }

  const float weight = static_cast<float>(guide.harmonics) * voices.activity;
  // A partial that belongs to no note is snapped by itself while the weight is low. As the weight
  // nears 1, it is faded over into the remainder.
  const float unattributed_share = splits_partials_ ? 1 - additive_share_of(weight) : 1;
  float all_power = 1e-30F;
  float retuned_power = 0;
  harmonic_targets_.resize(partials.size());
  for (std::size_t i = 0; i < partials.size(); ++i) {
    harmonic_targets_[i] = {.distance_hz = (remainder_ratio_ - 1) * partials[i].hz + guide.shift_hz,
                            .retuned_share = unattributed_share,
                            .weight = weight};
    if (voices.attributions[i][0].share > 0)
      split_partial(partials[i].hz, voices.attributions[i], guide, harmonic_targets_[i]);
    all_power += partials[i].power;
    retuned_power += partials[i].power * harmonic_targets_[i].retuned_share;
  }
  return {.each = harmonic_targets_,
          .remainder_ratio = remainder_ratio_,
          .retuned_power_share = retuned_power / all_power,
          .replaces_all = weight == 1};
}

/// Returns the ratio for voice `v`. There are two candidates: the ratio that its measured pitch
/// needs, and that of the nearest semitone. If they differ by less than half the uncertainty of the
/// pitch, the semitone's is used, since errors of measurement would come out as a warble. From a
/// difference of the whole uncertainty up, the measured one is used.
double VoiceTuner::tune_voice(std::size_t v, const Voice& voice, double seconds,
                              const Guide& guide) {
  Track& track = tracks_[track_of_voice_[v]];
  const std::ptrdiff_t now = track.melody.end() - 1;
  const double semitones = track.melody[now].semitones;
  const double semitone = semitones + tuning_error_ - semitones_in(440) + 69 - input_offset_;
  const double semitone_ratio =
      ratio_for(static_cast<std::size_t>(nearest_whole(bounded(semitone, 0.0, 127.0))), guide);
  if (std::isinf(voice.uncertainty_semitones)) {
    track.tuner.forget();
    return semitone_ratio;
  }
  track.tuner.choose(track.melody, now, seconds, guide, false);
  const double measured_ratio =
      track.tuner.advance(semitones, seconds, guide) * ratio_of(-guide.strength * tuning_error_);
  const double significance = std::abs(semitones_in(measured_ratio / semitone_ratio)) /
                              (voice.uncertainty_semitones + 1e-9);
  return std::lerp(semitone_ratio, measured_ratio, smoothstep(2 * significance - 1));
}

/// Returns the ratio for a fundamental, by its number in Attribution. The note for a semitone is
/// chosen as if the input had the scale's concert pitch. Otherwise a slight mistuning would decide
/// where a third goes that lies midway between two notes.
double VoiceTuner::ratio_for(std::size_t fundamental, const Guide& guide) {
  double& ratio = ratios_[fundamental];
  if (ratio != 0) return ratio;
  const double semitones =
      static_cast<double>(fundamental) + std::round(input_offset_ - scale_offset_);
  const double input_hz = 440 * ratio_of(semitones - 69 + scale_offset_);
  const double hz = std::max(guide.pitch * input_hz + guide.shift_hz, 1.0);
  return ratio = guide.snapped_hz(guide.notes.nearest(hz), hz) / input_hz *
                 ratio_of(-guide.strength * tuning_error_);
}

/// Works out the target of a partial at `hz` that belongs to notes. `harmonic_target` comes in set
/// for the remainder. The shares of all the notes that have to move make up the retuned part, which
/// goes where the largest of them does.
void VoiceTuner::split_partial(double hz, const Attributions& attributions, const Guide& guide,
                               HarmonicTarget& harmonic_target) {
  double retuned_distance_hz = harmonic_target.distance_hz;
  float attributed = 0;
  float retuned = 0;
  for (const Attribution& attribution : attributions) {
    if (attribution.share == 0) break;
    attributed += attribution.share;
    const double ratio = ratio_for(attribution.fundamental, guide);
    // With a shift no note can stay in the remainder, which is shifted in Hz and so becomes
    // inharmonic.
    if (guide.shift_hz == 0 && std::abs(ratio - remainder_ratio_) < kSameRatioShare * ratio)
      continue;
    if (retuned == 0) retuned_distance_hz = (ratio - 1) * hz;
    retuned += attribution.share;
  }
  retuned /= std::lerp(attributed, 1.0F, kNoiseWeight);
  retuned = splits_partials_ ? sharpened(retuned) : std::round(retuned);
  harmonic_target.weight =
      std::max(harmonic_target.weight, static_cast<float>(guide.harmonics) * sharpened(attributed));
  // A partial that is still partly snapped by itself is not split. It moves as a whole, to the
  // weighted mean of its two destinations.
  harmonic_target.retuned_share =
      splits_partials_ ? std::lerp(1.0F, retuned, additive_share_of(harmonic_target.weight)) : 1;
  if (retuned > 0)
    harmonic_target.distance_hz += retuned / harmonic_target.retuned_share *
                                   (retuned_distance_hz - harmonic_target.distance_hz);
}

}  // namespace hpshift
