// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/synthesis/overlap_splitter.h"

#include <numeric>

namespace hpshift {
namespace {

/// Only harmonics up to this number are separated. Higher ones are weak, and an error in the
/// fundamental puts them too far off for the fit.
constexpr int kOverlapHarmonics = 10;
/// Two harmonics overlap if they lie less than this many bins apart.
constexpr double kOverlapBins = 5;
/// No more pairs than this are separated in one frame, which bounds the work. The strongest voices
/// come first.
constexpr std::size_t kMostPairs = 48;
/// Two harmonics are left together if the distances that they move differ by no more than this many
/// bins.
constexpr double kTogetherBins = 0.5;

/// The window's transform is tabulated for this many bins on either side of a sinusoid, which
/// covers the bins of any fit.
constexpr int kLobeReachBins = 13;
/// That table has this many entries for each bin.
constexpr int kLobeSteps = 32;

/// The strength of the regularisation: the share of a pair's power that two steady sinusoids are
/// not expected to explain.
constexpr float kMisfit = 0.03F;
/// Two parts of one peak add by amplitude, but once they are apart they add only by power. So each
/// is raised by the share that the fit has given to the other, to this exponent. A half would
/// restore the power if the expected powers were right.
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

const Spectra& OverlapSplitter::split(const Analysis& analysis, const Plan& plan,
                                      Rotations& rotations, Layers& layers) noexcept {
  std::swap(pairs_, last_pairs_);
  pairs_.clear();
  if (plan.harmonic_targets.replaces_all) find_pairs(plan, analysis.spectra.length());
  if (pairs_.empty()) return analysis.spectra;

  analysis.scratch = analysis.spectra;
  const std::span<const std::int32_t> borders = analysis.peaks.borders.subspan(1);
  for (Pair& pair : pairs_) {
    std::array<std::size_t, 2> partials{};
    for (std::size_t s = 0; s < 2; ++s) {
      partials[s] = static_cast<std::size_t>(
          std::ranges::upper_bound(borders, nearest_whole(pair[s].hz / bin_hz_)) - borders.begin());
      advance_rotation(pair[s], partials[s], plan, rotations);
    }
    separate(pair, analysis.scratch, [&](std::size_t s, std::size_t channel, Complex amplitude) {
      if (Spectra* output = layers.of(plan.partial_layers(partials[s])))
        taps_.at((pair[s].hz + pair[s].distance_hz) / bin_hz_)
            .add(plan.gain(partials[s]) * phasor(pair[s].turns) * amplitude, (*output)[channel]);
    });
  }
  return analysis.scratch;
}

/// Lists the overlapping harmonics of every two voices. A harmonic is in one pair at the most, and
/// has to lie clear of the ends of the spectrum, before and after it has moved.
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

/// Sets the phase rotation of a harmonic that lies in the region of `partial`. It continues that of
/// the same harmonic in the last frame, since a harmonic may have no peak of its own to carry a
/// rotation. Failing that, it starts from the partial's.
void OverlapSplitter::advance_rotation(Harmonic& harmonic, std::size_t partial, const Plan& plan,
                                       Rotations& rotations) const {
  const auto is_near = [&](double hz, double other_hz) {
    return std::abs(hz - other_hz) < kTogetherBins / 2 * bin_hz_;
  };
  if (harmonic.distance_hz == 0) return;
  harmonic.turns = rotations.of(partial);
  if (plan.partial_layers(partial).resets_phase) return;
  for (const Pair& pair : last_pairs_) {
    for (const Harmonic& last : pair) {
      if (is_same_pitch(last.hz, harmonic.hz) && is_near(last.distance_hz, harmonic.distance_hz))
        harmonic.turns =
            wrap_turns(last.turns + (last.distance_hz + harmonic.distance_hz) / 2 * hop_seconds_);
    }
  }
  if (is_near(plan.harmonic_targets.each[partial].distance_hz, harmonic.distance_hz))
    rotations.set(partial, harmonic.turns);
}

/// The lobes of the two harmonics, in the bins from `first` on.
std::array<OverlapSplitter::Lobe, 2> OverlapSplitter::lobes_of(const Pair& pair,
                                                               std::ptrdiff_t first) const {
  std::array<Lobe, 2> lobes{};
  for (std::size_t s = 0; s < 2; ++s) {
    const double position =
        (static_cast<double>(first) - pair[s].hz / bin_hz_ + kLobeReachBins) * kLobeSteps;
    const float* table = lobe_table_.data() + static_cast<std::size_t>(position);
    const auto between = static_cast<float>(position - std::floor(position));
    for (std::size_t k = 0; k < kBins; ++k, table += kLobeSteps)
      lobes[s][k] = table[0] + between * (table[1] - table[0]);
  }
  return lobes;
}

/// Fits the two harmonics of `pair` to each channel of `rest`, and subtracts them from it. Calls
/// emit(index in the pair, channel, complex amplitude) for each.
template <class Emit>
void OverlapSplitter::separate(const Pair& pair, Spectra& rest, Emit emit) const {
  const std::ptrdiff_t first =
      static_cast<std::ptrdiff_t>((pair[0].hz + pair[1].hz) / 2 / bin_hz_ - kBins / 2.0) + 1;
  const std::array<Lobe, 2> lobes = lobes_of(pair, first);
  const auto dot = [](const Lobe& lobe, const float* x) {
    return std::inner_product(lobe.begin(), lobe.end(), x, 0.0F);
  };
  // The matrix of the normal equations is [diagonal[0], cross; cross, diagonal[1]].
  const float cross = dot(lobes[0], lobes[1].data());
  const float expected = pair[0].expected_power + pair[1].expected_power;
  std::array<float, 2> lobe_energy{};
  std::array<float, 2> diagonal{};
  for (std::size_t s = 0; s < 2; ++s) {
    lobe_energy[s] = dot(lobes[s], lobes[s].data());
    diagonal[s] = lobe_energy[s] * (1 + kMisfit * expected / pair[s].expected_power);
  }
  const float determinant = diagonal[0] * diagonal[1] - square(cross);

  for (std::size_t c = 0; c < rest.channels(); ++c) {
    float* re = rest[c].re + first;
    float* im = rest[c].im + first;
    const std::array projections{Complex(dot(lobes[0], re), dot(lobes[0], im)),
                                 Complex(dot(lobes[1], re), dot(lobes[1], im))};
    for (std::size_t s = 0; s < 2; ++s) {
      const Complex amplitude =
          (diagonal[1 - s] * projections[s] - cross * projections[1 - s]) / determinant;
      for (std::size_t k = 0; k < kBins; ++k) re[k] -= amplitude.real() * lobes[s][k];
      for (std::size_t k = 0; k < kBins; ++k) im[k] -= amplitude.imag() * lobes[s][k];
      // How much of this harmonic the fit would recover if it were fitted alone, and how much it
      // does beside the other.
      const float gain_alone = lobe_energy[s] / diagonal[s];
      const float gain_in_pair = (diagonal[1 - s] * lobe_energy[s] - square(cross)) / determinant;
      emit(s, c, std::pow(gain_alone / gain_in_pair, kMakeUpExponent) * amplitude);
    }
  }
}

}  // namespace hpshift
