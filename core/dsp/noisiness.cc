// SPDX-License-Identifier: GPL-2.0-or-later

#include "dsp/noisiness.h"

#include "support/numbers.h"

namespace hpshift {
namespace {

/// The noise floor on each side of a partial is the mean level, in dB, of this many bins.
constexpr std::ptrdiff_t kFloorBins = 20;

/// A partial with no more prominence than this is noise. Peaks of noise lie some 6 dB above the
/// floor, and seldom this far for two frames running.
constexpr float kNoiseDb = 11;
/// A partial with at least this prominence is a tone. Between the two bounds the rating slides.
constexpr float kToneDb = 15;

}  // namespace

Noisiness::Noisiness(std::size_t capacity, std::size_t bins, double bin_hz)
    : floor_(bins),
      bins_per_hz_(1 / bin_hz),
      prominence_(capacity),
      last_prominence_(capacity),
      noisiness_(capacity) {}

std::span<const float> Noisiness::rate(std::span<const Partial> partials,
                                       bool are_needed) noexcept {
  if (!are_needed) {
    has_history_ = false;
    return {};
  }
  std::swap(prominence_, last_prominence_);
  const auto last_bin = static_cast<std::ptrdiff_t>(floor_.bins()) - 1;
  for (std::size_t i = 0; i < partials.size(); ++i) {
    const std::ptrdiff_t bin = nearest_whole(partials[i].hz * bins_per_hz_);
    const SpectralFloor::Sides sides = floor_.around(std::min(bin, last_bin), 1, kFloorBins);
    // The higher of the two floors counts, or the edge of a band of noise would pass for a tone.
    float prominence = -std::max(sides.below_db, sides.above_db);
    if (has_history_ && partials[i].previous != Partial::kNew) {
      prominence =
          (prominence + last_prominence_[static_cast<std::size_t>(partials[i].previous)]) / 2;
    }
    prominence_[i] = prominence;
  }
  // In a loop of its own, the compiler clamps this without branches, which the processor could not
  // predict.
  for (std::size_t i = 0; i < partials.size(); ++i)
    noisiness_[i] = smoothstep((kToneDb - prominence_[i]) / (kToneDb - kNoiseDb));
  has_history_ = true;
  return {noisiness_.data(), partials.size()};
}

}  // namespace hpshift
