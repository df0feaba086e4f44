#include "spectral/synthesis/voice_phases.h"

#include "voices/solo.h"

namespace hpshift {
namespace {

/// A stiff string has no steady waveform to keep.
constexpr float kStiffestLocked = 5e-5F;

/// A voice begins anew at an onset if this share of its power does. If it went on instead,
/// stretched speech would lose a fifteenth of its pulses.
constexpr float kRestartedShare = 0.33F;

}  // namespace

VoicePhases::VoicePhases(double hop_seconds) : hop_seconds_(hop_seconds) {
  now_.reserve(kMostVoices);
  last_.reserve(kMostVoices);
}

void VoicePhases::lock(const Analysis& heard, const Plan& plan, Rotations& rotations) noexcept {
  std::swap(now_, last_);
  now_.clear();
  const std::span<const Harmonic> owners = plan.voices.owners;
  if (owners.empty()) return;

  std::array<Members, kMostVoices> members{};
  for (std::size_t i = 0; i < owners.size(); ++i) {
    if (owners[i].voice == Harmonic::kNoVoice) continue;
    Members& own = members[static_cast<std::size_t>(owners[i].voice)];
    const float power = heard.peaks.partials[i].power;
    own.power += power;
    own.restarted_power += plan.move_layers(i).restarts ? power : 0;
    own.strongest = power > own.most_power ? i : own.strongest;
    own.most_power = std::max(own.most_power, power);
  }
  for (std::size_t v = 0; v < plan.voices.all.size(); ++v)
    now_.push_back(advance(v, members[v], heard, plan, rotations));

  const double voice_share = plan.guide.voice_share;
  for (std::size_t i = 0; i < owners.size(); ++i) {
    if (!plan.voices.is_tuned(owners[i])) continue;
    const double lag =
        plan.move_layers(i).restarts ? 0 : now_[static_cast<std::size_t>(owners[i].voice)].lag;
    rotations.set(i, locked(owners[i], rotations.of(i) + voice_share * owners[i].number * lag));
  }
}

VoicePhases::Phase VoicePhases::advance(std::size_t v, const Members& members,
                                        const Analysis& heard, const Plan& plan,
                                        const Rotations& rotations) const {
  const Voice& voice = plan.voices.all[v];
  const bool alone = is_alone(voice) && voice.stiffness < kStiffestLocked &&
                     plan.guide.voice_share == 1 && !heard.exact;
  Phase phase{
      .input_hz = voice.hz, .distance_hz = plan.voices.output_hz[v] - voice.hz, .is_locked = alone};
  if (members.restarted_power > kRestartedShare * members.power) {
    const double seconds = plan.gate->since_restart_seconds;
    phase.turns = phase.distance_hz * seconds;
    phase.bias = rotations.common() - plan.guide.shift_hz * seconds;
  } else if (static_cast<std::size_t>(voice.previous) < last_.size()) {
    // With the mean of the two distances, neighbouring frames agree in phase halfway between them.
    const Phase& last = last_[static_cast<std::size_t>(voice.previous)];
    phase.lag = (last.distance_hz - phase.distance_hz) / 2 * hop_seconds_;
    const double slip = heard.slip.seconds * (last.input_hz + voice.hz) / 2;
    phase.turns = wrap_turns(last.turns + phase.distance_hz * hop_seconds_ + phase.lag + slip);
    phase.bias = last.bias;
  } else if (members.power > 0) {
    phase.turns =
        wrap_turns(rotations.of(members.strongest)) / plan.voices.owners[members.strongest].number;
  }
  return phase;
}

}  // namespace hpshift
