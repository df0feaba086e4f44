// SPDX-License-Identifier: GPL-2.0-or-later

#include "dsp/formants.h"

namespace hpshift {
namespace {

/// In the search for the spacing of the harmonics, a partial counts as a harmonic if it has this
/// share of the strongest partial's power. Weaker ones may be breath.
constexpr float kHarmonicShare = 0.04F;
/// A partial within this many Hz of the strongest one is its side band, as from a vibrato, and not
/// the next harmonic. A partial below this frequency is no harmonic either.
constexpr double kSideBandHz = 70;
/// Side bands of a high partial lie further out: up to this share of its frequency.
constexpr double kSideBandShare = 0.1;

/// Turns decibels into the base-2 logarithm of an amplitude.
constexpr float kOctavesPerDb = 0.16609640F;

/// No partial is raised or lowered by more than this. It bounds the noise that is brought up where
/// the input had next to nothing.
constexpr float kMostChangeDb = 30;

/// Breath that lands under a formant is raised to no more than this above the level that breath has
/// there in the wanted envelope. With the full gain of a harmonic it would turn into a hiss.
constexpr float kBreathMarginDb = 3;
/// A partial is breath if its power is no more than this, relative to all the breath between two
/// harmonics.
constexpr float kBreathUpToDb = -7;
/// A partial is a harmonic from this relative power up. Between the two bounds, its gain is a
/// blend.
constexpr float kHarmonicFromDb = -1;

}  // namespace

std::span<const float> Formants::gains(std::span<const Partial> partials,
                                       std::span<const Target> targets,
                                       const Guide& guide) noexcept {
  if (partials.empty()) return {};
  const auto spacing_hz = static_cast<float>(trace_envelopes(partials, targets, guide));
  const auto preserved = static_cast<float>(guide.formants);
  float power = 0;
  float new_power = 0;
  for (std::size_t i = 0; i < partials.size(); ++i) {
    gains_[i] = 1;
    if (targets[i].dropped) continue;
    const double hz = targets[i].hz;
    // `formant-shift` reads the wanted envelope at another frequency.
    const double source_hz = hz / guide.formant_shift;
    // The wanted level lies between the moved envelope and the input's, as `formants` says.
    const auto change_db = [&](float (Envelope::*curve)(double) const) {
      const float moved_db = (moved_envelope_.*curve)(source_hz);
      return moved_db + preserved * ((input_envelope_.*curve)(source_hz)-moved_db) -
             (moved_envelope_.*curve)(hz);
    };
    float db = std::clamp(change_db(&Envelope::harmonics_db), -kMostChangeDb, kMostChangeDb);
    if (db > 0) {
      const float breath_db =
          std::clamp<float>(change_db(&Envelope::breath_db) + kBreathMarginDb, 0, db);
      const float prominence_db =
          std::log2(partials[i].power / spacing_hz + 1e-30F) / (2 * kOctavesPerDb) -
          moved_envelope_.breath_db(hz);
      db = breath_db + (db - breath_db) * smoothstep((prominence_db - kBreathUpToDb) /
                                                     (kHarmonicFromDb - kBreathUpToDb));
    }
    gains_[i] = std::exp2(kOctavesPerDb * db);
    power += partials[i].power;
    new_power += partials[i].power * square(gains_[i]);
  }
  const std::span gains = std::span(gains_).first(partials.size());
  const float normaliser = new_power > 0 ? std::sqrt(power / new_power) : 1;
  for (float& gain : gains) gain *= normaliser;
  return gains;
}

/// Measures the envelope of the input and that of the moved partials. Returns the spacing of the
/// moved harmonics, in Hz.
///
/// The spacing in the input is taken to be the distance from the strongest partial to the nearest
/// other harmonic, or to 0 Hz if that is less. This needs no search for fundamentals, and in a mix
/// it is simply small, which gives a smooth envelope.
double Formants::trace_envelopes(std::span<const Partial> partials, std::span<const Target> targets,
                                 const Guide& guide) {
  const auto strongest = static_cast<std::size_t>(
      std::ranges::max_element(partials, {}, &Partial::power) - partials.begin());
  const double strongest_hz = partials[strongest].hz;
  const auto least_power = kHarmonicShare * partials[strongest].power;
  const double side_band_hz = std::max(kSideBandHz, kSideBandShare * strongest_hz);
  double spacing_hz = std::max(strongest_hz, kSideBandHz);
  input_envelope_.clear();
  moved_envelope_.clear();
  for (std::size_t i = 0; i < partials.size(); ++i) {
    input_envelope_.add(std::abs(partials[i].hz), partials[i].power);
    if (targets[i].dropped) continue;
    moved_envelope_.add(targets[i].hz, partials[i].power);
    const double distance_hz = std::abs(partials[i].hz - strongest_hz);
    if (partials[i].power < least_power || distance_hz < side_band_hz ||
        partials[i].hz < kSideBandHz)
      continue;
    spacing_hz = std::min(spacing_hz, distance_hz);
  }
  // The spacing grows as the strongest partial's frequency does. A shift in Hz leaves the spacing
  // as it is, and so is left out, unless `harmonics` turns it into a change of pitch.
  const double moved_hz = targets[strongest].hz - (1 - guide.harmonics) * guide.shift_hz;
  const double spacing_ratio =
      std::clamp(moved_hz / (strongest_hz + 1), guide.pitch / 2, std::max(guide.pitch, 4.0));
  const double harmonics_below = std::max(0.0, std::round(strongest_hz / spacing_hz) - 1);
  input_envelope_.trace(spacing_hz, strongest_hz - harmonics_below * spacing_hz);
  const double moved_harmonics_below =
      std::min(harmonics_below, std::floor(targets[strongest].hz / (spacing_hz * spacing_ratio)));
  moved_envelope_.trace(spacing_hz * spacing_ratio,
                        targets[strongest].hz - moved_harmonics_below * spacing_hz * spacing_ratio);
  return spacing_hz * spacing_ratio;
}

}  // namespace hpshift
