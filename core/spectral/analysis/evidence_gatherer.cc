#include "spectral/analysis/evidence_gatherer.h"

namespace hpshift {
namespace {

/// A partial is held against this many bins on each side, beyond its own lobe.
constexpr std::ptrdiff_t kSurroundBins = 12;

/// What offset_bins() divides, for a steady sinusoid that lies `offset` bins above the middle one.
double neighbour_ratio(Window window, double offset) {
  const double below = window_lobe(window, offset + 1);
  const double above = window_lobe(window, offset - 1);
  return (above - below) / (below + 2 * window_lobe(window, offset) + above);
}

}  // namespace

EvidenceGatherer::EvidenceGatherer(StftShape shape, double rate)
    : bin_hz_(static_cast<float>(shape.bin_hz(rate))),
      instant_hz_(PartialFinder::capacity(shape)),
      prominence_db_(PartialFinder::capacity(shape)) {
  constexpr double kNear = 0.25;
  constexpr double kFar = 0.45;
  const double near = neighbour_ratio(shape.window, kNear);
  const double far = neighbour_ratio(shape.window, kFar);
  const double cubic = (kFar / far - kNear / near) / (square(far) - square(near));
  cubic_ = static_cast<float>(cubic);
  linear_ = static_cast<float>(kNear / near - cubic * square(near));
}

/// The phase advance gives the frequency half a hop ago, which under vibrato is not the one at the
/// frame's centre. This is frequency reassignment for a window that has been multiplied by Hann
/// once more, and both of the transforms that it takes are sums of three bins.
float EvidenceGatherer::offset_bins(const Spectra& spectra, std::int32_t bin) const {
  float product = 0;
  float norm = 1e-30F;
  for (std::size_t c = 0; c < spectra.channels(); ++c) {
    const simd::ConstSplit x = spectra[c];
    const Complex sum = x[bin - 1] + 2.0F * x[bin] + x[bin + 1];
    product += ((x[bin + 1] - x[bin - 1]) * std::conj(sum)).real();
    norm += std::norm(sum);
  }
  const float ratio = std::clamp(product / norm, -0.5F, 0.5F);
  return ratio * (linear_ + cubic_ * square(ratio));
}

Evidence EvidenceGatherer::gather(const Spectra& spectra, const Peaks& peaks,
                                  const SpectralFloor& floor) noexcept {
  const std::size_t count = peaks.partials.size();
  for (std::size_t i = 0; i < count; ++i) {
    const std::int32_t k = peaks.peak_bins[i];
    instant_hz_[i] = bin_hz_ * static_cast<float>(k);
    prominence_db_[i] = 0;
    if (instant_hz_[i] >= Lines::kTopHz) continue;
    // The higher side counts more, or the rim of a band of noise would pass for a tone.
    const SpectralFloor::Sides sides = floor.around(k, 2, kSurroundBins);
    prominence_db_[i] =
        -(sides.below_db + sides.above_db + 2 * std::max(sides.below_db, sides.above_db)) / 4;
    if (prominence_db_[i] > Lines::kLeastProminenceDb)
      instant_hz_[i] += bin_hz_ * offset_bins(spectra, k);
  }
  return {.partials = peaks.partials,
          .instant_hz = {instant_hz_.data(), count},
          .prominence_db = {prominence_db_.data(), count}};
}

}  // namespace hpshift
