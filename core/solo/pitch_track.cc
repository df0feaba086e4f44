// SPDX-License-Identifier: GPL-2.0-or-later

#include "solo/pitch_track.h"

#include "engine/voice.h"

namespace hpshift {
namespace {

/// A step is voiced if its period has at least this clarity.
constexpr float kVoicedClarity = 0.72F;
/// Only a period with this clarity over the whole band counts towards the voice's lowest pitch.
constexpr float kSureClarity = 0.9F;

/// The power of the recent loud notes is forgotten with this time constant.
constexpr double kLoudSeconds = 2;
/// That power rises no faster than this, so that a bump on the microphone hardly raises it.
constexpr double kLoudRiseDbPerSecond = 120;
/// A step with this share of the power of the recent loud notes has a `loudness` of 1.
constexpr float kLoudShare = 0.3F;
/// Nothing under this power, -90 dBFS, is a voice.
constexpr float kLeastVoicePower = 1e-9F;

/// The voice's lowest pitch is slowly forgotten: it may rise by this share in a second.
constexpr double kRecoveryShare = 0.05;

/// Beyond the last measurement, the pitch is extrapolated along its slope for this many steps.
constexpr double kMostStepsAhead = 2;

}  // namespace

PitchTrack::PitchTrack(Format format, std::size_t step_frames_at_44100, double lead_seconds)
    : rate_(format.rate),
      tracker_(format, step_frames_at_44100),
      step_seconds_(static_cast<double>(tracker_.step_frames()) / rate_),
      melody_(step_seconds_, lead_seconds),
      most_rise_(static_cast<float>(std::pow(10, kLoudRiseDbPerSecond * step_seconds_ / 10))),
      decay_(static_cast<float>(1 - step_seconds_ / kLoudSeconds)) {
  reset(0);
}

void PitchTrack::reset(Frame first) noexcept {
  tracker_.reset(first);
  melody_.clear();
  melody_.append({.period = {.centre = -HUGE_VAL}});
  loud_power_ = 0;
  lowest_hz_ = 0;
  now_ = 0;
  unvoiced_seconds_ = HUGE_VAL;
}

void PitchTrack::hear(const SampleQueue& audio) noexcept {
  // At a tempo beyond an engine's reach, the input may have run on past what was last heard.
  const auto step = static_cast<Frame>(tracker_.step_frames());
  const Frame earliest = audio.begin() + static_cast<Frame>(PeriodTracker::kHistorySeconds * rate_);
  if (tracker_.end() + step < earliest) tracker_.reset(earliest);
  while (tracker_.end() + step <= audio.end()) {
    const Period& period = tracker_.follow(audio);
    // The first sound after silence sets the level at once.
    loud_power_ = loud_power_ < kLeastVoicePower
                      ? period.power
                      : std::clamp(period.power, decay_ * loud_power_, most_rise_ * loud_power_);
    const bool voiced = period.power > kLeastVoicePower && period.clarity > kVoicedClarity;
    const double hz = rate_ / period.frames;
    melody_.append(
        {.period = period,
         .voiced = voiced,
         .semitones = semitones_in(hz),
         .loudness = std::sqrt(period.power / (kLoudShare * loud_power_ + kLeastVoicePower))});
    if (voiced && period.full_clarity > kSureClarity) {
      lowest_hz_ =
          lowest_hz_ > 0 ? std::min(hz, lowest_hz_ * (1 + kRecoveryShare * step_seconds_)) : hz;
    }
  }
}

void PitchTrack::move_to(double place) noexcept {
  now_ = std::max(now_, melody_.begin());
  while (now_ + 1 < melody_.end() && melody_[now_ + 1].period.centre <= place)
    unvoiced_seconds_ = melody_[++now_].voiced ? 0 : unvoiced_seconds_ + step_seconds_;
}

std::ptrdiff_t PitchTrack::last_voiced_up_to(double place) const {
  std::ptrdiff_t last = now_;
  for (std::ptrdiff_t i = now_; i < melody_.end() && melody_[i].period.centre <= place; ++i) {
    if (melody_[i].voiced) last = i;
  }
  return last;
}

/// Interpolates between the two points around the place, if both belong to one note.
double PitchTrack::semitones_at(double place) const {
  std::ptrdiff_t later = std::min(now_ + 1, melody_.end() - 1);
  while (later > melody_.begin() + 1 && melody_[later - 1].period.centre > place) --later;
  while (later + 1 < melody_.end() && melody_[later].period.centre < place) ++later;
  const PitchPoint& from = melody_[later - 1];
  const PitchPoint& to = melody_[later];
  const double span = to.period.centre - from.period.centre;
  if (!from.voiced || !to.voiced || span <= 0 ||
      !is_same_pitch(from.period.frames, to.period.frames))
    return now().semitones;
  return std::lerp(from.semitones, to.semitones,
                   std::clamp((place - from.period.centre) / span, 0.0, 1 + kMostStepsAhead));
}

}  // namespace hpshift
