// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/synthesis/overlap_splitter.h"

#include <numeric>

namespace hpshift {
namespace {

/// Harmonics up to this number overlap if they lie within this many bins.
constexpr int kOverlapHarmonics = 10;
constexpr double kOverlapBins = 5;
constexpr std::size_t kMostPairs = 48;
/// Two harmonics whose moves differ by less are left together.
constexpr double kTogetherBins = 0.5;

/// The window's lobe is tabulated this far on either side, at this many steps to a bin.
constexpr int kLobeReachBins = 13;
constexpr int kLobeSteps = 32;

/// The share of the power that two steady sinusoids are not expected to explain.
constexpr float kMisfit = 0.03F;
/// Parts of one peak add by amplitude, and once apart only by power. An exponent of a half would
/// make that up if the expectations were right.
constexpr float kMakeUpExponent = 0.7F;

}  // namespace

OverlapSplitter::OverlapSplitter(StftShape shape, double rate, const SubBinTaps& taps)
    : bin_hz_(shape.bin_hz(rate)), hop_seconds_(shape.hop_seconds(rate)), taps_(taps) {
  for (int step = -kLobeReachBins * kLobeSteps; step <= kLobeReachBins * kLobeSteps; ++step) {
    lobe_table_.push_back(
        static_cast<float>(window_lobe(shape.window, static_cast<double>(step) / kLobeSteps)));
  }
  pairs_.reserve(kMostPairs);
  last_pairs_.reserve(kMostPairs);
}

const Spectra& OverlapSplitter::split(const Analysis& heard, const Plan& plan, Rotations& rotations,
                                      Layers& layers) noexcept {
  std::swap(pairs_, last_pairs_);
  pairs_.clear();
  if (plan.courses.overrule) find_pairs(plan, heard.spectra.length());
  if (pairs_.empty()) return heard.spectra;

  heard.scratch = heard.spectra;
  const std::span<const std::int32_t> borders = heard.peaks.borders.subspan(1);
  for (Pair& pair : pairs_) {
    std::array<std::size_t, 2> partials{};
    for (std::size_t s = 0; s < 2; ++s) {
      partials[s] = static_cast<std::size_t>(
          std::ranges::upper_bound(borders, nearest_whole(pair[s].hz / bin_hz_)) - borders.begin());
      turn(pair[s], partials[s], plan, rotations);
    }
    lift(pair, heard.scratch, [&](std::size_t s, std::size_t channel, Complex amplitude) {
      if (Spectra* output = layers.of(plan.move_layers(partials[s])))
        taps_.at((pair[s].hz + pair[s].distance_hz) / bin_hz_)
            .add(plan.gain(partials[s]) * phasor(pair[s].turns) * amplitude, (*output)[channel]);
    });
  }
  return heard.scratch;
}

void OverlapSplitter::find_pairs(const Plan& plan, std::size_t bins) {
  const auto harmonic = [&](std::size_t v, double number) {
    const Voice& voice = plan.voices[v];
    return Harmonic{.hz = number * voice.hz,
                    .distance_hz = number * (plan.voice_hz[v] - voice.hz),
                    .expected_power = voice.power / static_cast<float>(square(number)) + 1e-30F};
  };
  const auto is_free = [&](const Harmonic& each) {
    const auto is_inside = [&](double hz) {
      return hz / bin_hz_ > kBins / 2.0 && hz / bin_hz_ < static_cast<double>(bins - kBins);
    };
    const auto has_it = [&](const Pair& pair) {
      return pair[0].hz == each.hz || pair[1].hz == each.hz;
    };
    return is_inside(each.hz) && is_inside(each.hz + each.distance_hz) &&
           std::ranges::none_of(pairs_, has_it);
  };
  for (std::size_t b = 1; b < plan.voices.size(); ++b) {
    for (std::size_t a = 0; a < b; ++a) {
      for (int of_b = 1; of_b <= kOverlapHarmonics && pairs_.size() < kMostPairs; ++of_b) {
        const int of_a = std::clamp(nearest_whole(of_b * plan.voices[b].hz / plan.voices[a].hz), 1,
                                    kOverlapHarmonics);
        const Pair pair{harmonic(a, of_a), harmonic(b, of_b)};
        if (std::abs(pair[0].hz - pair[1].hz) < kOverlapBins * bin_hz_ &&
            std::abs(pair[0].distance_hz - pair[1].distance_hz) > kTogetherBins * bin_hz_ &&
            is_free(pair[0]) && is_free(pair[1]))
          pairs_.push_back(pair);
      }
    }
  }
}

/// A harmonic keeps a rotation of its own, since it may have no partial to inherit one from.
void OverlapSplitter::turn(Harmonic& harmonic, std::size_t partial, const Plan& plan,
                           Rotations& rotations) const {
  const auto is_near = [&](double hz, double other_hz) {
    return std::abs(hz - other_hz) < kTogetherBins / 2 * bin_hz_;
  };
  if (harmonic.distance_hz == 0) return;
  harmonic.turns = rotations.of(partial);
  if (plan.move_layers(partial).restarts) return;
  for (const Pair& pair : last_pairs_) {
    for (const Harmonic& last : pair) {
      if (is_same_pitch(last.hz, harmonic.hz) && is_near(last.distance_hz, harmonic.distance_hz))
        harmonic.turns =
            wrap_turns(last.turns + (last.distance_hz + harmonic.distance_hz) / 2 * hop_seconds_);
    }
  }
  if (is_near(plan.courses.each[partial].distance_hz, harmonic.distance_hz))
    rotations.set(partial, harmonic.turns);
}

std::array<OverlapSplitter::Lobe, 2> OverlapSplitter::lobes_of(const Pair& pair,
                                                               std::ptrdiff_t first) const {
  std::array<Lobe, 2> lobes{};
  for (std::size_t s = 0; s < 2; ++s) {
    const double place =
        (static_cast<double>(first) - pair[s].hz / bin_hz_ + kLobeReachBins) * kLobeSteps;
    const float* table = lobe_table_.data() + static_cast<std::size_t>(place);
    const auto between = static_cast<float>(place - std::floor(place));
    for (std::size_t k = 0; k < kBins; ++k, table += kLobeSteps)
      lobes[s][k] = table[0] + between * (table[1] - table[0]);
  }
  return lobes;
}

template <class Draw>
void OverlapSplitter::lift(const Pair& pair, Spectra& rest, Draw draw) const {
  const std::ptrdiff_t first =
      static_cast<std::ptrdiff_t>((pair[0].hz + pair[1].hz) / 2 / bin_hz_ - kBins / 2.0) + 1;
  const std::array<Lobe, 2> lobes = lobes_of(pair, first);
  const auto dot = [](const Lobe& lobe, const float* x) {
    return std::inner_product(lobe.begin(), lobe.end(), x, 0.0F);
  };
  // The normal equations are [held[0], cross; cross, held[1]].
  const float cross = dot(lobes[0], lobes[1].data());
  const float expected = pair[0].expected_power + pair[1].expected_power;
  std::array<float, 2> own{};
  std::array<float, 2> held{};
  for (std::size_t s = 0; s < 2; ++s) {
    own[s] = dot(lobes[s], lobes[s].data());
    held[s] = own[s] * (1 + kMisfit * expected / pair[s].expected_power);
  }
  const float determinant = held[0] * held[1] - square(cross);

  for (std::size_t c = 0; c < rest.channels(); ++c) {
    float* re = rest[c].re + first;
    float* im = rest[c].im + first;
    const std::array seen{Complex(dot(lobes[0], re), dot(lobes[0], im)),
                          Complex(dot(lobes[1], re), dot(lobes[1], im))};
    for (std::size_t s = 0; s < 2; ++s) {
      const Complex amplitude = (held[1 - s] * seen[s] - cross * seen[1 - s]) / determinant;
      for (std::size_t k = 0; k < kBins; ++k) re[k] -= amplitude.real() * lobes[s][k];
      for (std::size_t k = 0; k < kBins; ++k) im[k] -= amplitude.imag() * lobes[s][k];
      const float found_alone = own[s] / held[s];
      const float found_together = (held[1 - s] * own[s] - square(cross)) / determinant;
      draw(s, c, std::pow(found_alone / found_together, kMakeUpExponent) * amplitude);
    }
  }
}

}  // namespace hpshift
