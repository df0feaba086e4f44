// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/auto_key.h"

#include <utility>

namespace hpshift {
namespace {

/// A hop is used only this long after the last one that was. Closer hops tell nothing new.
constexpr double kKeyHopSeconds = 0.04;
/// The key finder updates its guess after this much sound.
constexpr double kKeyStepSeconds = 0.18;

/// Partials below this, about the lowest note of a bass guitar, are not counted.
constexpr double kLowestKeyPartialHz = 40;
/// Partials above this are not counted, since they are mostly overtones.
constexpr double kHighestKeyPartialHz = 2000;
/// Partials under this power, -80 dBFS, are not counted.
constexpr float kLeastKeyPartialPower = 1e-8F;
/// A voice counts as alone if it has this share of all the power.
constexpr float kLoneDominance = 0.8F;

}  // namespace

void AutoKey::listen(const Findings& found, double hop_seconds, double a4_hz) noexcept {
  skipped_seconds_ += hop_seconds;
  if (skipped_seconds_ < kKeyHopSeconds) return;
  step_seconds_ += std::exchange(skipped_seconds_, 0);

  const bool has_voice = !found.voices.empty();
  // Pitches count from the C ten octaves under middle C, so that none is negative.
  const double to_ratio_over_c = 1024 / root_hz(0, a4_hz);
  float weight = 0;
  for (const Partial& partial : found.partials) {
    // In the pauses of a solo there is only the room, so nothing is counted.
    if (partial.hz > kHighestKeyPartialHz || (found.way == Way::kSolo && !has_voice)) break;
    if (partial.hz < kLowestKeyPartialHz || partial.power < kLeastKeyPartialPower) continue;
    const float amplitude = std::sqrt(partial.power);
    finder_.add_partial(12 * std::log2(static_cast<float>(partial.hz * to_ratio_over_c)),
                        amplitude);
    weight += amplitude;
  }
  if (has_voice && found.voices[0].dominance > kLoneDominance)
    finder_.add_lone_voice(semitones_in(found.voices[0].hz * to_ratio_over_c), weight);
  if (step_seconds_ >= kKeyStepSeconds) finder_.finish_step(std::exchange(step_seconds_, 0));
}

}  // namespace hpshift
