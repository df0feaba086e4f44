#include "stream/auto_key.h"

#include <algorithm>
#include <cmath>

namespace hpshift {
namespace {

/// Short hops tell nothing new, so they are skipped.
constexpr double kStepSeconds = 0.02;

/// Lower partials are too close to tell apart, and higher ones are mostly overtones.
constexpr double kLowestToneHz = 55;
constexpr double kHighestToneHz = 2000;
/// The weight falls off above this, as overtones take over from the notes that are played.
constexpr double kOvertonesHz = 800;

/// Partials 30 dB under the strongest, and anything under -80 dBFS, are passed over.
constexpr float kWeakestShare = 1e-3F;
constexpr float kLeastPower = 1e-8F;

}  // namespace

void AutoKey::listen(std::span<const Partial> partials, double hop_seconds, double a4_hz) noexcept {
  waited_seconds_ += hop_seconds;
  if (waited_seconds_ < kStepSeconds) return;

  const auto in_range = [](const Partial& partial) {
    return partial.hz > kLowestToneHz && partial.hz < kHighestToneHz;
  };
  float threshold = kLeastPower;
  for (const Partial& partial : partials) {
    if (in_range(partial)) threshold = std::max(threshold, kWeakestShare * partial.power);
  }
  const double c_hz = root_hz(0, a4_hz);
  for (const Partial& partial : partials) {
    if (!in_range(partial) || partial.power < threshold) continue;
    const auto weight = static_cast<float>(std::min(1.0, kOvertonesHz / partial.hz));
    finder_.hear(semitones_in(partial.hz / c_hz), weight * std::sqrt(partial.power));
  }
  finder_.finish_step(waited_seconds_);
  waited_seconds_ = 0;
}

}  // namespace hpshift
