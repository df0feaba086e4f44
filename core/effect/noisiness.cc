#include "effect/noisiness.h"

#include "simd/kernels.h"

namespace hpshift {
namespace {

/// The floor is the mean level, in dB, of this many bins on one side.
constexpr std::ptrdiff_t kFloorBins = 20;

/// Peaks of noise lie some 6 dB above that mean, and seldom 11 dB for two frames running.
constexpr float kNoiseDb = 11;
constexpr float kToneDb = 15;

/// A strong tone's history counts as no more than this, so that noise after it is known at once.
constexpr float kRememberedDb = 24;

}  // namespace

Noisiness::Noisiness(std::size_t capacity, std::size_t bins, double bin_hz)
    : bin_hz_(bin_hz),
      level_db_(1, bins),
      running_sum_(bins + 1),
      prominence_(capacity),
      last_prominence_(capacity),
      noisiness_(capacity) {}

void Noisiness::measure_floor(std::span<const float> power) noexcept {
  simd::kernels().decibels(power.data(), level_db_[0], power.size());
  for (std::size_t k = 0; k < power.size(); ++k)
    running_sum_[k + 1] = running_sum_[k] + level_db_[0][k];
}

float Noisiness::prominence_db(double hz) const {
  const auto bins = static_cast<std::ptrdiff_t>(level_db_.length());
  const auto k = std::min(static_cast<std::ptrdiff_t>(std::lround(hz / bin_hz_)), bins - 1);
  const auto mean_from = [&](std::ptrdiff_t first) {
    const auto from =
        running_sum_.begin() + std::clamp(first, std::ptrdiff_t{0}, bins - kFloorBins);
    return static_cast<float>(from[kFloorBins] - from[0]) / kFloorBins;
  };
  // The higher side counts, or the rim of a band of noise would pass for a tone.
  return level_db_[0][k] - std::max(mean_from(k - kFloorBins), mean_from(k + 1));
}

std::span<const float> Noisiness::rate(std::span<const Partial> partials) noexcept {
  std::swap(prominence_, last_prominence_);
  for (std::size_t i = 0; i < partials.size(); ++i) {
    float prominence = prominence_db(partials[i].hz);
    if (known_ && partials[i].previous != Partial::kNew) {
      prominence =
          (prominence + last_prominence_[static_cast<std::size_t>(partials[i].previous)]) / 2;
    }
    prominence_[i] = std::min(prominence, kRememberedDb);
    noisiness_[i] = smoothstep((kToneDb - prominence) / (kToneDb - kNoiseDb));
  }
  known_ = true;
  return {noisiness_.data(), partials.size()};
}

}  // namespace hpshift
