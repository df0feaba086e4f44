// SPDX-License-Identifier: GPL-2.0-or-later

#include "listener/listener_features.h"

#include <numeric>
#include <utility>

#include "transform/window.h"

namespace hpshift {
namespace {

constexpr std::size_t kListenerWindow = ListenerInput::kWindow;
constexpr std::size_t kListenerBins = kListenerWindow / 2 + 1;

/// The edges of the bands whose levels are given, in bins of 15.6 Hz: from 31 Hz to 7.5 kHz.
constexpr std::array kLevelEdges{2,  5,  8,   12,  17,  23,  30,  39,  50,
                                 64, 82, 104, 132, 168, 214, 272, 360, 480};
/// The edges of the wider bands in which partials are examined: up to 4 kHz, in whole vectors.
constexpr std::array<std::size_t, 8> kPartialEdges{0, 16, 32, 48, 80, 128, 192, 256};
constexpr std::size_t kPartialBins = kPartialEdges.back();
constexpr std::size_t kPartialBands = kPartialEdges.size() - 1;
/// Bins under this one, 62 Hz, hold only rumble and hum.
constexpr std::size_t kLowestPitchBin = 4;

/// The spectral envelope, which the fine structure leaves out, is a moving average of this many
/// bins, 250 Hz.
constexpr std::size_t kSmoothedBins = 16;
/// This share of the total power, -75 dB, is added before dividing, so that a band with next to
/// nothing in it shows no structure.
constexpr float kNegligibleShare = 3e-8F;
/// The time constant with which the fine structure is smoothed.
constexpr double kMeanStructureSeconds = 0.25;

/// The followers of the loudest and the softest level let go at this rate, 6 dB a second.
constexpr float kLevelDecayDbPerHop = 0.12F;

/// The shortest period that is looked for, in samples. It is that of 1.3 kHz.
constexpr std::size_t kShortestLag = 12;
/// The longest period that is looked for, in samples. It is that of 57 Hz.
constexpr std::size_t kLongestLag = 280;
/// A signal also repeats after every multiple of its period. To prefer the shortest, each sample of
/// lag costs this much correlation.
constexpr float kLagCost = 3e-4F;

float decibels_of(float power) {
  return 10 * std::log10(power + 1e-30F);
}

/// Maps a correlation from 0 to 0.999 onto 0 to 3 by a logarithm. That spreads out the values near
/// 1, where a test signal differs from a merely clear voice.
float nearness_to_one(float correlation) {
  return -std::log10(std::clamp(1 - correlation, 1e-3F, 1.0F));
}

}  // namespace

ListenerFeatures::ListenerFeatures()
    : fft_(kListenerWindow),
      window_(kListenerWindow),
      window_correlation_(kLongestLag + 1),
      spectrum_(1, kListenerBins),
      power_(1, kListenerBins),
      scratch_(3, kListenerBins),
      features_(1, kCount),
      fine_structures_(kComparedHops + 1, kPartialBins),
      mean_structure_(1, kPartialBins) {
  for (std::size_t n = 0; n < kListenerWindow; ++n) {
    window_[n] = static_cast<float>(
        analysis_window(Window::kHann, static_cast<double>(n) / kListenerWindow));
  }
  for (std::size_t lag = 0; lag <= kLongestLag; ++lag) {
    // The closed form for a Hann window, from Boersma (1993).
    const double x = static_cast<double>(lag) / kListenerWindow;
    window_correlation_[lag] = static_cast<float>((1 - x) * (2 + std::cos(kTwoPi * x)) / 3 +
                                                  std::sin(kTwoPi * x) / kTwoPi);
  }
  reset();
}

void ListenerFeatures::reset() noexcept {
  fine_structures_.clear();
  mean_structure_.clear();
  level_db_ = loudest_db_ = -HUGE_VALF;
  softest_db_ = HUGE_VALF;
  pitch_octaves_ = 0;
  treble_energies_ = {};
}

std::span<const float> ListenerFeatures::describe(const ListenerInput& input) noexcept {
  simd::kernels().multiply(input.window(), window_.data(), fft_.samples(), kListenerWindow);
  fft_.forward(spectrum_[0]);
  simd::kernels().power(spectrum_[0], false, power_[0], kListenerBins);

  count_ = 0;
  add_levels();
  add_steadiness();
  add_periodicity();
  add_attacks(input.window() + kListenerWindow - ListenerInput::kHop);
  add(2 * std::sqrt(input.incoherence()));
  add(3 * input.balance_change());
  assert(count_ == kCount);
  return {features_[0], kCount};
}

/// Adds the shape of the spectrum, and the level against those of the recent past.
void ListenerFeatures::add_levels() {
  constexpr std::size_t kBands = kLevelEdges.size() - 1;
  std::array<simd::Run, kBands> bands{};
  for (std::size_t b = 0; b < kBands; ++b) bands[b] = {kLevelEdges[b], kLevelEdges[b + 1]};
  float* powers = scratch_[0];
  float* levels = scratch_[1];
  simd::kernels().sum_runs(bands, power_[0], powers);
  // The lowest band is left out of the total, so that rumble does not set the level.
  total_power_ = powers[kBands] = std::accumulate(powers + 1, powers + kBands, 1e-20F);
  simd::kernels().decibels(powers, levels, kBands + 1);

  const float level_db = levels[kBands];
  for (const float band_db : std::span(levels, kBands))
    add(std::clamp(band_db - level_db, -60.0F, 20.0F) / 15 + 1.3F);
  loudest_db_ = std::max(level_db, loudest_db_ - kLevelDecayDbPerHop);
  softest_db_ = std::clamp(softest_db_ + kLevelDecayDbPerHop, loudest_db_ - 60, HUGE_VALF);
  softest_db_ = std::min(level_db, softest_db_);
  add(std::max(level_db - loudest_db_, -60.0F) / 15 + 1);
  add((level_db - softest_db_) / 15 - 1);
  add(std::clamp(level_db - std::exchange(level_db_, level_db), -12.0F, 12.0F) / 4);
}

/// Adds four features for each wider band:
///
/// - how far its partials stand out, as the RMS of the fine structure;
/// - the correlation of the fine structure with that of three hops ago;
/// - its correlation with the smoothed fine structure;
/// - the RMS of the smoothed fine structure, which is high if partials stay in place.
///
/// Then adds one for how little all the bands together have changed since the previous hop.
void ListenerFeatures::add_steadiness() {
  const simd::Kernels& kernels = simd::kernels();
  std::array<float, kSmoothedBins> mean_taps{};
  mean_taps.fill(1.0F / kSmoothedBins);
  // A centred moving average. It reads some zeros from the margin before a row.
  const auto smooth = [&](const float* bins, float* means, std::size_t count) {
    kernels.filter(bins - kSmoothedBins / 2, mean_taps.data(), kSmoothedBins, means, count);
  };

  const float* previous = fine_structures_[newest_];
  newest_ = (newest_ + 1) % fine_structures_.count();
  const float* oldest = fine_structures_[(newest_ + 1) % fine_structures_.count()];
  float* fine = fine_structures_[newest_];
  float* steady = mean_structure_[0];
  float* means = scratch_[0];
  float* ratios = scratch_[2];
  const float* power = power_[0];
  const float negligible = kNegligibleShare * total_power_;
  smooth(power, means, kPartialBins + kSmoothedBins);
  for (std::size_t k = 0; k < kPartialBins + kSmoothedBins; ++k)
    ratios[k] = std::sqrt((power[k] + negligible) / (means[k] + negligible));
  smooth(ratios, means, kPartialBins);
  for (std::size_t k = 0; k < kPartialBins; ++k) fine[k] = ratios[k] - means[k];

  float all_now = 1e-3F;
  float all_change = 0;
  for (std::size_t b = 0; b < kPartialBands; ++b) {
    const std::size_t first = kPartialEdges[b];
    const std::size_t bins = kPartialEdges[b + 1] - first;
    const auto mean_product = [&](const float* x, const float* y) {
      return kernels.dot(x + first, y + first, bins) / static_cast<float>(bins);
    };
    const float now = mean_product(fine, fine) + 1e-3F;
    const float steady_power = mean_product(steady, steady) + 1e-3F;
    add(6 * std::sqrt(now) - 3);
    add(2 * mean_product(fine, oldest) / std::sqrt(now * (mean_product(oldest, oldest) + 1e-3F)));
    add(2 * mean_product(fine, steady) / std::sqrt(now * steady_power));
    add(6 * std::sqrt(steady_power) - 2);
    all_now += now;
    all_change += now + mean_product(previous, previous) - 2 * mean_product(fine, previous) - 1e-3F;
  }
  add(nearness_to_one(1 - all_change / (2 * all_now)));

  const float step = smoothing(ListenerInput::kHopSeconds, kMeanStructureSeconds);
  for (std::size_t k = 0; k < kPartialBins; ++k) steady[k] += step * (fine[k] - steady[k]);
}

/// Finds the strongest period, and adds how well each band fits it, how clear it is, its pitch, and
/// how that has moved. The period is the best peak of the autocorrelation, which comes from the
/// power spectrum and is divided by that of the window (Boersma, 1993).
void ListenerFeatures::add_periodicity() {
  const simd::Kernels& kernels = simd::kernels();
  float* power = power_[0];
  std::fill_n(power, kLowestPitchBin, 0.0F);
  std::fill_n(scratch_[0], kListenerBins, 0.0F);
  fft_.inverse({power, scratch_[0]});
  float* correlation = fft_.samples();
  const float scale = 1 / (correlation[0] + 1e-20F);
  for (std::size_t lag = 0; lag <= kLongestLag; ++lag)
    correlation[lag] *= scale / window_correlation_[lag];

  float period = kLongestLag;
  float clarity = 0;
  for (std::size_t lag = kShortestLag; lag < kLongestLag; ++lag) {
    const float rise = correlation[lag] - correlation[lag - 1];
    const float fall = correlation[lag] - correlation[lag + 1];
    if (rise <= 0 || fall < 0) continue;
    // A parabola through the peak and its neighbours gives its exact lag and height.
    const float offset = (rise - fall) / (2 * (rise + fall));
    const float top = correlation[lag] + offset * (rise - fall) / 4;
    const float exact_lag = static_cast<float>(lag) + offset;
    if (top - kLagCost * exact_lag > clarity - kLagCost * period) {
      period = exact_lag;
      clarity = top;
    }
  }

  // A cosine across the bins with a crest on each harmonic. A band's power times this comb is its
  // autocorrelation at the period.
  float* turns = scratch_[0];
  float* comb = scratch_[1];
  for (int k = 0; k < static_cast<int>(kPartialBins); ++k)
    turns[k] = static_cast<float>(k) * period / kListenerWindow;
  kernels.phasors(turns, {comb, spectrum_[0].im}, kPartialBins);
  const float perfect_fit = window_correlation_[static_cast<std::size_t>(period)];
  for (std::size_t b = 0; b < kPartialBands; ++b) {
    const std::size_t first = kPartialEdges[b];
    const std::size_t end = kPartialEdges[b + 1];
    const simd::Run band{static_cast<std::int32_t>(first), static_cast<std::int32_t>(end)};
    float all = 0;
    kernels.sum_runs({&band, 1}, power, &all);
    add(1.5F * kernels.dot(power + first, comb + first, end - first) /
        (perfect_fit * (all + kNegligibleShare * total_power_)));
  }

  constexpr float kPeriodAt200Hz = 80;
  const float octaves = std::log2(kPeriodAt200Hz / period);
  const float movement = octaves - std::exchange(pitch_octaves_, octaves);
  add(nearness_to_one(clarity));
  add(octaves);
  add(std::clamp(20 * movement, -1.5F, 1.5F));
  add(std::log10(std::abs(movement) + 1e-4F) + 2);
}

/// Adds by how many dB the treble has risen since the last hop, as it does at a drum hit or a
/// click. The first and second differences serve as two high-pass filters, and of each hop the
/// loudest quarter counts.
void ListenerFeatures::add_attacks(const float* hop) {
  constexpr std::size_t kQuarter = ListenerInput::kHop / 4;
  std::array<float, 2> greatest{};
  for (std::size_t first = 0; first < ListenerInput::kHop; first += kQuarter) {
    const auto [plain, slope, curvature] =
        simd::kernels().difference_energies(hop + first, kQuarter);
    greatest = {std::max(greatest[0], slope), std::max(greatest[1], curvature)};
  }
  for (const std::size_t i : {0, 1}) {
    const float rise_db = decibels_of(greatest[i] / (treble_energies_[i] + 1e-30F));
    add(std::clamp(rise_db, -20.0F, 30.0F) / 8);
  }
  treble_energies_ = greatest;
}

}  // namespace hpshift
