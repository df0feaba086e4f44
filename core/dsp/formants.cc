// SPDX-License-Identifier: GPL-2.0-or-later

#include "dsp/formants.h"

namespace hpshift {
namespace {

/// A partial with this share of the strongest one's power is taken for a harmonic, and not for
/// breath. Within this many Hz, or this share, it is only a side band.
constexpr float kHarmonicShare = 0.04F;
constexpr double kSideBandHz = 70;
constexpr double kSideBandShare = 0.1;

/// Of an amplitude.
constexpr float kOctavesPerDb = 0.16609640F;

/// Bounds the noise that is raised where the input had nothing.
constexpr float kMostChangeDb = 30;

/// Breath may come out this much over the breath that was there. A partial is breath or a harmonic
/// by its power over that of all the breath between two harmonics.
constexpr float kBreathMarginDb = 3;
constexpr float kBreathUpToDb = -7;
constexpr float kHarmonicFromDb = -1;

}  // namespace

std::span<const float> Formants::gains(std::span<const Partial> partials,
                                       std::span<const Target> targets,
                                       const Guide& guide) noexcept {
  if (partials.empty()) return {};
  const auto spacing_hz = static_cast<float>(trace(partials, targets, guide));
  const auto kept = static_cast<float>(guide.formants);
  float power = 0;
  float new_power = 0;
  for (std::size_t i = 0; i < partials.size(); ++i) {
    gains_[i] = 1;
    if (targets[i].dropped) continue;
    const double hz = targets[i].hz;
    const double source_hz = hz / guide.formant_shift;
    const auto change_db = [&](float (Envelope::*line)(double) const) {
      const float moved_db = (after_.*line)(source_hz);
      return moved_db + kept * ((before_.*line)(source_hz)-moved_db) - (after_.*line)(hz);
    };
    float db = std::clamp(change_db(&Envelope::harmonics_db), -kMostChangeDb, kMostChangeDb);
    if (db > 0) {
      const float breath_db =
          std::clamp<float>(change_db(&Envelope::breath_db) + kBreathMarginDb, 0, db);
      const float prominence_db =
          std::log2(partials[i].power / spacing_hz + 1e-30F) / (2 * kOctavesPerDb) -
          after_.breath_db(hz);
      db = breath_db + (db - breath_db) * smoothstep((prominence_db - kBreathUpToDb) /
                                                     (kHarmonicFromDb - kBreathUpToDb));
    }
    gains_[i] = std::exp2(kOctavesPerDb * db);
    power += partials[i].power;
    new_power += partials[i].power * square(gains_[i]);
  }
  const std::span gains = std::span(gains_).first(partials.size());
  const float restore = new_power > 0 ? std::sqrt(power / new_power) : 1;
  for (float& gain : gains) gain *= restore;
  return gains;
}

/// Returns the spacing of the moved harmonics. Before, it is the distance from the strongest
/// partial to the nearest other one, or else to 0 Hz. That needs no search for voices, and in a mix
/// it is simply small.
double Formants::trace(std::span<const Partial> partials, std::span<const Target> targets,
                       const Guide& guide) {
  const auto strongest = static_cast<std::size_t>(
      std::ranges::max_element(partials, {}, &Partial::power) - partials.begin());
  const double strongest_hz = partials[strongest].hz;
  const auto least_power = kHarmonicShare * partials[strongest].power;
  const double side_band_hz = std::max(kSideBandHz, kSideBandShare * strongest_hz);
  double spacing_hz = std::max(strongest_hz, kSideBandHz);
  before_.clear();
  after_.clear();
  for (std::size_t i = 0; i < partials.size(); ++i) {
    before_.add(std::abs(partials[i].hz), partials[i].power);
    if (targets[i].dropped) continue;
    after_.add(targets[i].hz, partials[i].power);
    const double distance_hz = std::abs(partials[i].hz - strongest_hz);
    if (partials[i].power < least_power || distance_hz < side_band_hz ||
        partials[i].hz < kSideBandHz)
      continue;
    spacing_hz = std::min(spacing_hz, distance_hz);
  }
  // A shift in Hz leaves the spacing as it is, unless the voice is kept whole.
  const double moved_hz = targets[strongest].hz - (1 - guide.harmonics) * guide.shift_hz;
  const double widening =
      std::clamp(moved_hz / (strongest_hz + 1), guide.pitch / 2, std::max(guide.pitch, 4.0));
  const double under = std::max(0.0, std::round(strongest_hz / spacing_hz) - 1);
  before_.trace(spacing_hz, strongest_hz - under * spacing_hz);
  const double moved_under =
      std::min(under, std::floor(targets[strongest].hz / (spacing_hz * widening)));
  after_.trace(spacing_hz * widening, targets[strongest].hz - moved_under * spacing_hz * widening);
  return spacing_hz * widening;
}

}  // namespace hpshift
