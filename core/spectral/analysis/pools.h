// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "engine/guide.h"
#include "transform/stft.h"

namespace hpshift {

/// Which peaks may be taken as one partial.
struct Pooling {
  /// All those in one of these runs, which ascend.
  std::span<const simd::Run> runs{};
  /// From this bin up, those that do not stand out, as far as they span this share of their
  /// frequency. At 0 none are.
  std::int32_t first_weak_bin = 0;
  float weak_share = 0;
};

/// Finds runs of bins whose peaks are all certain to be stamped into one note, so that they can be
/// taken as one partial. Most peaks of music lie in the top octaves, dozens to a note, and this
/// spares the work on each. Where peaks are moved instead, those of noise go in bundles.
class Pools {
 public:
  Pools(StftShape shape, double rate);

  Pooling find(const Guide& guide) noexcept;

 private:
  std::span<const simd::Run> find_runs(const Guide& guide);

  double bin_hz_;
  double nyquist_hz_;
  double margin_bins_;
  std::vector<simd::Run> pools_;
};

}  // namespace hpshift
