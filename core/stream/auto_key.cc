// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/auto_key.h"

#include <utility>

namespace hpshift {
namespace {

/// Hops that come sooner than the first tell nothing new, and are skipped.
constexpr double kHearingSeconds = 0.04;
constexpr double kStepSeconds = 0.18;

/// Higher partials are mostly overtones.
constexpr double kLowestToneHz = 40;
constexpr double kHighestToneHz = 2000;
/// Anything under -80 dBFS is passed over.
constexpr float kLeastPower = 1e-8F;
constexpr float kLoneDominance = 0.8F;

}  // namespace

void AutoKey::listen(const Findings& found, double hop_seconds, double a4_hz) noexcept {
  unheard_seconds_ += hop_seconds;
  if (unheard_seconds_ < kHearingSeconds) return;
  step_seconds_ += std::exchange(unheard_seconds_, 0);

  // The pauses of a solo tell nothing.
  const bool has_voice = !found.voices.empty();
  const double per_low_c = 1024 / root_hz(0, a4_hz);
  float weight = 0;
  for (const Partial& partial : found.partials) {
    if (partial.hz > kHighestToneHz || (found.way == Way::kSolo && !has_voice)) break;
    if (partial.hz < kLowestToneHz || partial.power < kLeastPower) continue;
    const float amplitude = std::sqrt(partial.power);
    finder_.hear(12 * std::log2(static_cast<float>(partial.hz * per_low_c)), amplitude);
    weight += amplitude;
  }
  if (has_voice && found.voices[0].dominance > kLoneDominance)
    finder_.hear_alone(semitones_in(found.voices[0].hz * per_low_c), weight);
  if (step_seconds_ >= kStepSeconds) finder_.finish_step(std::exchange(step_seconds_, 0));
}

}  // namespace hpshift
