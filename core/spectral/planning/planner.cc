// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/planning/planner.h"

namespace hpshift {

Planner::Planner(StftShape shape, Format format)
    : floor_(shape.bins()),
      noisiness_(PartialFinder::capacity(shape), shape.bin_hz(format.rate)),
      targets_(PartialFinder::capacity(shape), {.nyquist_hz = format.rate / 2,
                                                .margin_hz = shape.bin_hz(format.rate),
                                                .hop_seconds = shape.hop_seconds(format.rate)}),
      hop_seconds_(shape.hop_seconds(format.rate)),
      tuner_(PartialFinder::capacity(shape), hop_seconds_, true),
      formants_(PartialFinder::capacity(shape), format.rate),
      clusters_(PartialFinder::capacity(shape)),
      gate_(shape, format.rate) {}

Plan Planner::decide(const Analysis& heard, const Voices& found, const Guide& guide) noexcept {
  const std::span<const Partial> partials = heard.peaks.partials;
  Courses courses;
  if (guide.way == Way::kNotes) {
    tuner_.follow(found, guide);
    courses = tuner_.tune(partials, found, hop_seconds_, guide);
  }
  targets_.assign(partials, rate_noisiness(heard.peaks, guide.rates_noise && !courses.overrule),
                  courses, guide);
  clusters_.gather(heard.peaks, targets_.all(), courses.each, guide.stamps || heard.entry);
  return {.guide = guide,
          .targets = targets_.all(),
          .gains = guide.reshapes ? formants_.gains(partials, targets_.all(), guide)
                                  : std::span<const float>{},
          .courses = courses,
          .voices = found.all,
          .voice_hz = tuner_.output_hz(),
          .clusters = clusters_,
          .gate = gate_.plan(heard, clusters_, targets_.all(), guide),
          .energy = heard.energy * surviving_share(heard)};
}

std::span<const float> Planner::rate_noisiness(const Peaks& peaks, bool is_needed) {
  if (!is_needed) {
    noisiness_.forget();
    return {};
  }
  floor_.measure(peaks.power);
  return noisiness_.rate(peaks.partials, floor_);
}

/// The share of the frame's power that is meant to reach the output.
double Planner::surviving_share(const Analysis& heard) const {
  const auto power_in = [&](simd::Run run) {
    float sum = 0;
    simd::kernels().sum_runs({&run, 1}, heard.peaks.power.data(), &sum);
    return sum;
  };
  double lost = heard.bypassed.split_power();
  for (const simd::Run run : clusters_.dropped_bins()) lost += power_in(run);
  if (lost <= 0) return 1;
  const double all = power_in({0, static_cast<std::int32_t>(heard.peaks.power.size())}) +
                     heard.bypassed.outside_power() + heard.bypassed.split_power();
  return 1 - lost / all;
}

}  // namespace hpshift
