#include "spectral/planning/planner.h"

namespace hpshift {

Planner::Planner(StftShape shape, double rate)
    : noisiness_(PartialFinder::capacity(shape), shape.bins(), shape.bin_hz(rate)),
      targets_(PartialFinder::capacity(shape), {.nyquist_hz = rate / 2,
                                                .margin_hz = shape.bin_hz(rate),
                                                .hop_seconds = shape.hop_seconds(rate)}),
      formants_(PartialFinder::capacity(shape)),
      clusters_(PartialFinder::capacity(shape)),
      gains_(PartialFinder::capacity(shape)) {}

Plan Planner::decide(const Analysis& heard, const Controls& controls) noexcept {
  targets_.assign(heard.peaks.partials, rate_noisiness(heard.peaks, controls.settings), controls);
  clusters_.gather(heard.peaks, targets_.all());
  return {.controls = controls,
          .targets = targets_.all(),
          .gains = keep_formants(heard.peaks, controls.settings.formants),
          .clusters = clusters_,
          .attack = find_attack(heard),
          .energy = heard.energy * surviving_share(heard)};
}

std::span<const float> Planner::rate_noisiness(const Peaks& peaks, const Settings& settings) {
  if (!Targets::needs_noisiness(settings)) {
    noisiness_.forget();
    return {};
  }
  noisiness_.measure_floor(peaks.power);
  return noisiness_.rate(peaks.partials);
}

std::span<const float> Planner::keep_formants(const Peaks& peaks, double amount) {
  if (amount == 0) return {};
  const std::span gains = std::span(gains_).first(peaks.partials.size());
  std::ranges::fill(gains, 1.0F);
  formants_.apply(peaks.partials, targets_.all(), amount, gains);
  return gains;
}

std::optional<Attack> Planner::find_attack(const Analysis& heard) {
  if (!heard.onset) return std::nullopt;
  const std::optional<float> background = clusters_.mark_fresh(heard.peaks, *heard.onset);
  if (!background) return std::nullopt;
  return Attack{.position = heard.onset->position, .background = *background};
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
