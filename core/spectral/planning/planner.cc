// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/planning/planner.h"

namespace hpshift {

Planner::Planner(StftShape shape, Format format)
    : noisiness_(PartialFinder::capacity(shape), shape.bins(), shape.bin_hz(format.rate)),
      targets_(PartialFinder::capacity(shape), {.nyquist_hz = format.rate / 2,
                                                .margin_hz = shape.bin_hz(format.rate),
                                                .hop_seconds = shape.hop_seconds(format.rate)}),
      hop_seconds_(shape.hop_seconds(format.rate)),
      tuner_(PartialFinder::capacity(shape), hop_seconds_, /*splits_partials=*/true),
      formants_(PartialFinder::capacity(shape), format.rate),
      groups_(PartialFinder::capacity(shape)),
      gate_(shape, format.rate) {}

Plan Planner::decide(const Analysis& analysis, const Voices& found, const Guide& guide) noexcept {
  const std::span<const Partial> partials = analysis.peaks.partials;
  HarmonicTargets harmonic_targets;
  if (guide.way == Way::kNotes) {
    tuner_.follow(found, guide);
    harmonic_targets = tuner_.tune(partials, found, hop_seconds_, guide);
  }
  const bool rates_noise = guide.rates_noise && !harmonic_targets.replaces_all;
  if (rates_noise) noisiness_.measure(analysis.peaks.power);
  targets_.assign(partials, noisiness_.rate(partials, rates_noise), harmonic_targets, guide);
  groups_.gather(analysis.peaks, targets_.all(), harmonic_targets.each);
  return {.guide = guide,
          .targets = targets_.all(),
          .gains = guide.reshapes ? formants_.gains(partials, targets_.all(), guide)
                                  : std::span<const float>{},
          .harmonic_targets = harmonic_targets,
          .voices = found.all,
          .voice_hz = tuner_.output_hz(),
          .groups = groups_,
          .gate = gate_.plan(analysis, groups_, targets_.all(), guide),
          .energy = analysis.energy * surviving_share(analysis)};
}

/// The share of the frame's power that is meant to reach the output. What is dropped at an edge, or
/// lost in the soft edges of the band, must not be made up by the level control.
double Planner::surviving_share(const Analysis& analysis) const {
  const auto power_in = [&](simd::Run run) {
    float sum = 0;
    simd::kernels().sum_runs({&run, 1}, analysis.peaks.power.data(), &sum);
    return sum;
  };
  double lost = analysis.bypassed.split_power();
  for (const simd::Run run : groups_.dropped_bins()) lost += power_in(run);
  if (lost <= 0) return 1;
  const double all = power_in({0, static_cast<std::int32_t>(analysis.peaks.power.size())}) +
                     analysis.bypassed.outside_power() + analysis.bypassed.split_power();
  return 1 - lost / all;
}

}  // namespace hpshift
