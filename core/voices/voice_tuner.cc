// SPDX-License-Identifier: GPL-2.0-or-later

#include "voices/voice_tuner.h"

#include <utility>

namespace hpshift {
namespace {

/// A part goes on if its voice is heard again this soon, and this near. After a wider leap the new
/// note is plain at once.
constexpr double kPartGapSeconds = 0.1;
constexpr double kLeapSemitones = 1.5;
/// For how long its loudest note is the measure of the others.
constexpr double kPartLoudSeconds = 2;

/// An ensemble is no longer retuned once its concert pitch is this near to the scale's.
constexpr double kStillSemitones = 0.08;
/// An ensemble is retuned once its concert pitch is this far from the scale's.
constexpr double kMovedSemitones = 0.12;
/// A note goes the common way if its own differs by less than this share, which is half a cent.
constexpr double kSameWayShare = 3e-4;

/// Noise loses little by going along with a note, so it counts this much against moving.
constexpr float kNoiseWeight = 0.4F;
/// A share is rounded to 0 from the first down, and to 1 from the second up.
constexpr float kCutShare = 0.1F;
constexpr float kWholeShare = 0.85F;

float rounded_off(float share) {
  return std::clamp((share - kCutShare) / (kWholeShare - kCutShare), 0.0F, 1.0F);
}

}  // namespace

VoiceTuner::VoiceTuner(std::size_t capacity, double hop_seconds, bool divides)
    : hop_seconds_(hop_seconds), divides_(divides), parts_(kMostVoices, Part(hop_seconds)) {
  output_hz_.reserve(kMostVoices);
  courses_.reserve(capacity);
}

void VoiceTuner::reset() noexcept {
  for (Part& part : parts_) part.unheard_seconds = HUGE_VAL;
  output_hz_.clear();
  detuning_ = 0;
  ratios_for_.reset();
}

/// The one that this pitch goes on from, or else the one that has been unheard for longest.
std::size_t VoiceTuner::part_for(double semitones) {
  const auto leap = [&](const Part& part) {
    const bool goes_on =
        part.unheard_seconds > 0 && part.unheard_seconds <= std::max(kPartGapSeconds, hop_seconds_);
    return goes_on ? std::abs(part.melody[part.melody.end() - 1].semitones - semitones) : HUGE_VAL;
  };
  auto part = std::ranges::min_element(parts_, {}, leap);
  if (leap(*part) >= kLeapSemitones) {
    part = std::ranges::max_element(parts_, {}, &Part::unheard_seconds);
    part->tuner.forget();
    part->melody.clear();
    part->loud_power = 0;
  }
  part->unheard_seconds = 0;
  return static_cast<std::size_t>(part - parts_.begin());
}

void VoiceTuner::follow(const Voices& voices, const Guide& guide) noexcept {
  const std::array last{tuning_, input_tuning_, detuning_};
  tuning_ = wrap_turns(semitones_in(guide.notes.hz(guide.notes.nearest(440)) / 440));
  input_tuning_ = voices.detuning.value_or(tuning_);
  const double off = wrap_turns(input_tuning_ - tuning_);
  detuning_ = std::abs(off) < (detuning_ == 0 ? kMovedSemitones : kStillSemitones) ? 0 : off;
  if (last != std::array{tuning_, input_tuning_, detuning_}) ratios_for_.reset();

  for (Part& part : parts_) part.unheard_seconds += hop_seconds_;
  for (std::size_t v = 0; v < voices.all.size(); ++v) {
    const Voice& voice = voices.all[v];
    const double semitones = semitones_in(voice.hz) - detuning_;
    Part& part = parts_[its_part_[v] = part_for(semitones)];
    const auto kept = static_cast<float>(1 - hop_seconds_ / kPartLoudSeconds);
    part.loud_power = std::max(voice.power, kept * part.loud_power);
    part.melody.append({.period = {},
                        .voiced = true,
                        .semitones = semitones,
                        .loudness = std::sqrt(voice.power / (part.loud_power + 1e-30F))});
  }
}

Courses VoiceTuner::tune(std::span<const Partial> partials, const Voices& voices, double seconds,
                         const Guide& guide) noexcept {
  if (std::exchange(ratios_for_, guide) != guide) {
    const double pitch = semitones_in(guide.pitch);
    common_ratio_ = ratio_of(pitch - guide.strength * (wrap_turns(pitch) + detuning_));
    ratios_ = {};
  }
  output_hz_.clear();
  for (std::size_t v = 0; v < voices.all.size(); ++v) {
    const double ratio = tune_voice(v, voices.all[v], seconds, guide);
    ratios_[Claim::kFirstVoice + v] = ratio;
    output_hz_.push_back(ratio * voices.all[v].hz);
  }

  const float weight = static_cast<float>(guide.harmonics) * voices.presence;
  const float whole_share = divides_ ? 1 - merging(weight) : 1;
  float all_power = 1e-30F;
  float own_power = 0;
  courses_.resize(partials.size());
  for (std::size_t i = 0; i < partials.size(); ++i) {
    courses_[i] = {.distance_hz = (common_ratio_ - 1) * partials[i].hz + guide.shift_hz,
                   .share = whole_share,
                   .weight = weight};
    if (voices.claims[i][0].share > 0) divide(partials[i].hz, voices.claims[i], guide, courses_[i]);
    all_power += partials[i].power;
    own_power += partials[i].power * courses_[i].share;
  }
  return {.each = courses_,
          .common_ratio = common_ratio_,
          .own_share = own_power / all_power,
          .overrule = weight == 1};
}

/// A voice that may be on a semitone is taken to be, or the error would be heard as a warble.
double VoiceTuner::tune_voice(std::size_t v, const Voice& voice, double seconds,
                              const Guide& guide) {
  Part& part = parts_[its_part_[v]];
  const std::ptrdiff_t now = part.melody.end() - 1;
  const double semitones = part.melody[now].semitones;
  const double semitone = semitones + detuning_ - semitones_in(440) + 69 - input_tuning_;
  const double plain =
      ratio_for(static_cast<std::size_t>(nearest_whole(bounded(semitone, 0.0, 127.0))), guide);
  if (std::isinf(voice.doubt)) {
    part.tuner.forget();
    return plain;
  }
  part.tuner.choose(part.melody, now, seconds, guide, false);
  const double own =
      part.tuner.advance(semitones, seconds, guide) * ratio_of(-guide.strength * detuning_);
  const double doubts = std::abs(semitones_in(own / plain)) / (voice.doubt + 1e-9);
  return std::lerp(plain, own, smoothstep(2 * doubts - 1));
}

/// The note of a semitone is chosen as if the ensemble were in tune, so that all thirds go the same
/// way.
double VoiceTuner::ratio_for(std::size_t fundamental, const Guide& guide) {
  double& ratio = ratios_[fundamental];
  if (ratio != 0) return ratio;
  const double semitones = static_cast<double>(fundamental) + std::round(input_tuning_ - tuning_);
  const double input_hz = 440 * ratio_of(semitones - 69 + tuning_);
  const double hz = std::max(guide.pitch * input_hz + guide.shift_hz, 1.0);
  return ratio = guide.drawn_to(guide.notes.nearest(hz), hz) / input_hz *
                 ratio_of(-guide.strength * detuning_);
}

/// What leaves the common `course` goes with the greatest claim that does.
void VoiceTuner::divide(double hz, const Claims& claims, const Guide& guide, Course& course) {
  double own_hz = course.distance_hz;
  float claimed = 0;
  float moving = 0;
  for (const Claim& claim : claims) {
    if (claim.share == 0) break;
    claimed += claim.share;
    const double ratio = ratio_for(claim.fundamental, guide);
    if (guide.shift_hz == 0 && std::abs(ratio - common_ratio_) < kSameWayShare * ratio) continue;
    if (moving == 0) own_hz = (ratio - 1) * hz;
    moving += claim.share;
  }
  moving /= std::lerp(claimed, 1.0F, kNoiseWeight);
  moving = divides_ ? rounded_off(moving) : std::round(moving);
  course.weight =
      std::max(course.weight, static_cast<float>(guide.harmonics) * rounded_off(claimed));
  // A partial that goes partly by itself cannot be divided, and takes the mean of the two ways.
  course.share = divides_ ? std::lerp(1.0F, moving, merging(course.weight)) : 1;
  if (moving > 0) course.distance_hz += moving / course.share * (own_hz - course.distance_hz);
}

}  // namespace hpshift
