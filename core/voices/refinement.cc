#include "voices/refinement.h"

#include "support/numbers.h"

namespace hpshift {
namespace {

constexpr int kMeasuredHarmonics = 8;

/// A line is disturbed by another voice's harmonic within this many bins, and then counts this
/// much. Counting it fully costs a duet 17 dB of purity.
constexpr float kDisturbedBins = 3;
constexpr double kDisturbedWorth = 0.01;
/// A line counts half if it is this share out of place.
constexpr double kOutlierShare = 0.003;

/// A line within this many bins of a stronger voice's tells nothing of roughness.
constexpr float kSharedBins = 2;

/// Above this a period is too short to survive a voice's movement.
constexpr float kPeriodicHz = 4000;

bool has_harmonic_near(const Comb& comb, double hz, double within_hz) {
  const int number = nearest_whole(hz / comb.voice.hz);
  return number >= 1 && number <= comb.top() + 1 &&
         std::abs(comb.voice.harmonic_hz(number) - hz) < within_hz;
}

void measure_fundamental(Comb& comb, std::span<const Comb> all, const Lines& lines) {
  Voice& voice = comb.voice;
  std::array<double, kMeasuredHarmonics> implied_hz{};
  std::array<double, kMeasuredHarmonics> worth{};
  for (int h = 1; h <= kMeasuredHarmonics; ++h) {
    if (comb.line(h) == nullptr) continue;
    const bool disturbed = std::ranges::any_of(all, [&](const Comb& other) {
      const float within_hz = kDisturbedBins * lines.bin_hz();
      return &other != &comb && (has_harmonic_near(other, voice.harmonic_hz(h), within_hz) ||
                                 has_harmonic_near(other, comb.line(h)->hz, within_hz));
    });
    const auto i = static_cast<std::size_t>(h - 1);
    implied_hz[i] = comb.line(h)->hz / voice.multiple(h);
    worth[i] = square(double{comb.weight(h)}) * h * (disturbed ? kDisturbedWorth : 1);
  }
  for (int pass = 0; pass < 2; ++pass) {
    const double outlier_hz = voice.hz * (kOutlierShare + comb.spread());
    double sum = 0;
    double total = 0;
    for (std::size_t i = 0; i < worth.size(); ++i) {
      const double weight = worth[i] / (1 + square((implied_hz[i] - voice.hz) / outlier_hz));
      sum += weight * implied_hz[i];
      total += weight;
    }
    if (total > 0) voice.hz = sum / total;
  }
}

float measure_roughness(const Voice& voice, std::span<const Comb> stronger, const Lines& lines) {
  double sum = 0;
  double total = 0;
  for (int h = 1; h <= kMeasuredHarmonics && voice.harmonic_hz(h) + 1 < lines.top_hz(); ++h) {
    const double hz = voice.harmonic_hz(h);
    const Line& line = lines.all()[lines.nearest(static_cast<float>(hz))];
    const double astray = std::abs(line.hz / hz - 1);
    const auto shares_it = [&](const Comb& other) {
      return has_harmonic_near(other, line.hz, kSharedBins * lines.bin_hz());
    };
    if (astray > kSamePitchShare || std::ranges::any_of(stronger, shares_it)) continue;
    sum += square(line.weight) * astray;
    total += square(line.weight);
  }
  return total > 0 ? static_cast<float>(sum / total) : 0;
}

}  // namespace

void refine(std::span<Comb> combs, const Lines& lines) noexcept {
  for (std::size_t v = 0; v < combs.size(); ++v) {
    measure_fundamental(combs[v], combs, lines);
    combs[v].voice.roughness = measure_roughness(combs[v].voice, combs.first(v), lines);
  }
}

float periodicity(const Evidence& evidence, double hz, float total_power) noexcept {
  const double period = 1 / hz;
  double sum = 0;
  for (std::size_t i = 0; i < evidence.partials.size() && evidence.instant_hz[i] < kPeriodicHz;
       ++i) {
    // Within 2% of the cosine.
    const double wave =
        1 - 2 * smoothstep(2 * std::abs(wrap_turns(evidence.instant_hz[i] * period)));
    sum += evidence.partials[i].power * wave;
  }
  return static_cast<float>(sum / total_power);
}

}  // namespace hpshift
