#pragma once

#include <span>
#include <vector>

#include "effect/settings.h"
#include "transform/stft.h"

namespace hpshift {

/// Finds runs of bins whose peaks are all certain to be stamped into one note, so that they can be
/// taken as one partial. Most peaks of music lie in the top octaves, dozens to a note, and this
/// spares the work on each.
class Pools {
 public:
  Pools(StftShape shape, double rate);

  /// In ascending order. There are none unless every partial is treated alike.
  std::span<const simd::Run> find(const Controls& controls) noexcept;

 private:
  double bin_hz_;
  double nyquist_hz_;
  double margin_bins_;
  std::vector<simd::Run> pools_;
};

}  // namespace hpshift
