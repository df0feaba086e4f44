#include "spectral/planning/overlap_splitter.h"

#include <numeric>
#include <optional>

namespace hpshift {
namespace {

/// The window's lobe is tabulated this far on either side, at this many steps to a bin.
constexpr int kLobeReachBins = 13;
constexpr int kLobeSteps = 32;

/// Two harmonics are left together until their moves differ by the first, and are wholly split
/// from the second.
constexpr double kTogetherBins = 0.3;
constexpr double kApartBins = 1;

/// The share of the power that two steady sinusoids are not expected to explain.
constexpr float kMisfit = 0.013F;

/// Parts of one peak add by amplitude, and once apart only by power. An exponent of a half would
/// make that up if the expectations were right.
constexpr float kMakeUpExponent = 0.75F;

std::optional<Lifted> place(const Overlap::Side& side, const TunedVoices& voices,
                            std::span<const Target> targets, const Guide& guide) {
  const Harmonic host = voices.owners[side.partial];
  const Target& target = targets[side.partial];
  if (!voices.is_tuned(side.harmonic) || !voices.is_tuned(host) || target.dropped ||
      target.mirrored || merging(target.snap) > 0)
    return std::nullopt;
  const double beyond_host_hz = voices.distance_hz(side.harmonic) - voices.distance_hz(host);
  return Lifted{
      .harmonic = side.harmonic,
      .partial = side.partial,
      .owns_partial = host.voice == side.harmonic.voice,
      .input_hz = voices.of(side.harmonic).harmonic_hz(side.harmonic.number),
      .distance_hz = guide.shift_hz + target.beyond_shift_hz + guide.voice_share * beyond_host_hz};
}

}  // namespace

OverlapSplitter::OverlapSplitter(StftShape shape, Format format)
    : bin_hz_(shape.bin_hz(format.rate)), channels_(format.channels) {
  for (int step = -kLobeReachBins * kLobeSteps; step <= kLobeReachBins * kLobeSteps; ++step) {
    lobe_table_.push_back(
        static_cast<float>(window_lobe(shape.window, static_cast<double>(step) / kLobeSteps)));
  }
  lifted_.reserve(2 * Overlap::kMost);
  amplitudes_.reserve(lifted_.capacity() * format.channels);
}

Split OverlapSplitter::split(const Spectra& spectra, Spectra& rest, const TunedVoices& voices,
                             std::span<const Target> targets, const Guide& guide) noexcept {
  lifted_.clear();
  amplitudes_.clear();
  const auto stays_inside = [&](const std::optional<Lifted>& lifted) {
    const double bin = lifted ? (lifted->input_hz + lifted->distance_hz) / bin_hz_ : 0;
    return bin > 0 && bin + 1 < static_cast<double>(rest.length());
  };
  for (const Overlap& overlap : voices.overlaps) {
    const std::optional<Lifted> a = place(overlap.sides[0], voices, targets, guide);
    const std::optional<Lifted> b = place(overlap.sides[1], voices, targets, guide);
    if (!stays_inside(a) || !stays_inside(b)) continue;
    const double parting_bins = std::abs(a->distance_hz - b->distance_hz) / bin_hz_;
    const double middle_bin = (a->input_hz + b->input_hz) / 2 / bin_hz_;
    const double first = std::floor(middle_bin) + 1 - kBins / 2.0;
    if (parting_bins <= kTogetherBins || first < 0 ||
        first + kBins > static_cast<double>(rest.length()))
      continue;

    if (lifted_.empty()) rest = spectra;
    lift(overlap, {lobe(first - a->input_hz / bin_hz_), lobe(first - b->input_hz / bin_hz_)},
         static_cast<std::ptrdiff_t>(first),
         static_cast<float>(
             smoothstep((parting_bins - kTogetherBins) / (kApartBins - kTogetherBins))),
         rest);
    lifted_.push_back(*a);
    lifted_.push_back(*b);
  }
  return {.rest = lifted_.empty() ? spectra : rest, .lifted = lifted_, .amplitudes = amplitudes_};
}

OverlapSplitter::Lobe OverlapSplitter::lobe(double first_offset_bins) const {
  const double place = (first_offset_bins + kLobeReachBins) * kLobeSteps;
  const float* table = lobe_table_.data() + static_cast<std::size_t>(place);
  const auto between = static_cast<float>(place - std::floor(place));
  Lobe lobe{};
  for (float& value : lobe) {
    value = table[0] + between * (table[1] - table[0]);
    table += kLobeSteps;
  }
  return lobe;
}

void OverlapSplitter::lift(const Overlap& overlap, const std::array<Lobe, 2>& lobes,
                           std::ptrdiff_t first, float share, Spectra& rest) {
  const auto dot = [](const Lobe& lobe, const float* x) {
    return std::inner_product(lobe.begin(), lobe.end(), x, 0.0F);
  };
  // The normal equations are [held[0], cross; cross, held[1]].
  const float cross = dot(lobes[0], lobes[1].data());
  const float expected = overlap.sides[0].expected + overlap.sides[1].expected;
  std::array<float, 2> own{};
  std::array<float, 2> held{};
  for (std::size_t s = 0; s < 2; ++s) {
    own[s] = dot(lobes[s], lobes[s].data());
    held[s] = own[s] * (1 + kMisfit * expected / overlap.sides[s].expected);
  }
  const float determinant = held[0] * held[1] - square(cross);
  std::array<float, 2> make_up{};
  for (std::size_t s = 0; s < 2; ++s) {
    const float found_alone = own[s] / held[s];
    const float found_together = (held[1 - s] * own[s] - square(cross)) / determinant;
    make_up[s] = std::pow(found_alone / found_together, kMakeUpExponent);
  }

  const std::size_t channels = channels_;
  const std::size_t at = amplitudes_.size();
  amplitudes_.resize(at + 2 * channels);
  for (std::size_t c = 0; c < channels; ++c) {
    float* re = rest[c].re + first;
    float* im = rest[c].im + first;
    const std::array seen{Complex(dot(lobes[0], re), dot(lobes[0], im)),
                          Complex(dot(lobes[1], re), dot(lobes[1], im))};
    for (std::size_t s = 0; s < 2; ++s) {
      const Complex amplitude = share / determinant * (held[1 - s] * seen[s] - cross * seen[1 - s]);
      for (std::size_t k = 0; k < kBins; ++k) re[k] -= amplitude.real() * lobes[s][k];
      for (std::size_t k = 0; k < kBins; ++k) im[k] -= amplitude.imag() * lobes[s][k];
      amplitudes_[at + s * channels + c] = make_up[s] * amplitude;
    }
  }
}

}  // namespace hpshift
