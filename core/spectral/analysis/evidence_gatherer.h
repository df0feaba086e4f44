#pragma once

#include <vector>

#include "effect/spectral_floor.h"
#include "spectral/analysis/partial_finder.h"
#include "voices/lines.h"

namespace hpshift {

/// Measures what the voice finder needs to know of each partial beyond its peak.
class EvidenceGatherer {
 public:
  EvidenceGatherer(StftShape shape, double rate);

  Evidence gather(const Spectra& spectra, const Peaks& peaks, const SpectralFloor& floor) noexcept;

 private:
  float offset_bins(const Spectra& spectra, std::int32_t bin) const;

  float bin_hz_;
  /// From the ratio r of neighbouring bins to an offset in bins: linear r + cubic r^3.
  float linear_;
  float cubic_;
  std::vector<float> instant_hz_;
  std::vector<float> prominence_db_;
};

}  // namespace hpshift
