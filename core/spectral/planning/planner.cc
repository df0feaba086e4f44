#include "spectral/planning/planner.h"

namespace hpshift {

Planner::Planner(StftShape shape, Format format)
    : noisiness_(PartialFinder::capacity(shape), shape.bin_hz(format.rate)),
      targets_(PartialFinder::capacity(shape), {.nyquist_hz = format.rate / 2,
                                                .margin_hz = shape.bin_hz(format.rate),
                                                .hop_seconds = shape.hop_seconds(format.rate)}),
      hop_seconds_(shape.hop_seconds(format.rate)),
      ensemble_(shape, format.rate),
      splitter_(shape, format),
      formants_(PartialFinder::capacity(shape), format.rate),
      clusters_(PartialFinder::capacity(shape)),
      gate_(shape, format.rate) {}

Plan Planner::decide(const Analysis& heard, const Voices& found, const Guide& guide) noexcept {
  TunedVoices voices{found, tuner_.tune(found.all, hop_seconds_, guide)};
  const std::optional<Ensemble::Moves> band =
      guide.models_notes ? ensemble_.decide(heard, voices, guide) : std::nullopt;
  played_band_ = band.has_value();
  if (band) {
    voices = {};
    targets_.assign_distances(heard.peaks.partials, band->distance_hz, guide);
  } else {
    targets_.assign(heard.peaks.partials, rate_noisiness(heard, guide), voices, guide);
  }
  clusters_.gather(heard.peaks, targets_.all(), voices.owners,
                   static_cast<float>(guide.voice_share));
  return {.guide = guide,
          .targets = targets_.all(),
          .gains = guide.reshapes ? formants_.gains(heard.peaks.partials, targets_.all(), guide)
                                  : std::span<const float>{},
          .voices = voices,
          .split = splitter_.split(heard.spectra, heard.scratch, voices, targets_.all(), guide),
          .band = band,
          .clusters = clusters_,
          .gate = band ? std::nullopt : gate_.plan(heard, clusters_, targets_.all(), guide),
          .energy = heard.energy * surviving_share(heard)};
}

std::span<const float> Planner::rate_noisiness(const Analysis& heard, const Guide& guide) {
  if (guide.rates_noise) return noisiness_.rate(heard.peaks.partials, *heard.floor);
  noisiness_.forget();
  return {};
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
