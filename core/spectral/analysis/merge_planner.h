// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "engine/guide.h"
#include "transform/stft.h"

namespace hpshift {

/// Which neighbouring peaks PartialFinder may merge into one partial. The default is none.
struct PeakMerging {
  /// Ascending runs of bins. All the peaks within one run are merged.
  std::span<const simd::Run> runs{};
  /// From this bin up, peaks that look like noise are merged into bands.
  std::int32_t first_weak_bin = 0;
  /// The greatest width of such a band, as a share of its frequency. At 0, no bands are made.
  float weak_share = 0;
};

/// Saves time, by working out from the guide which peaks need not be told apart. Most peaks of
/// music lie in the top octaves, dozens to a note, and every later stage works peak by peak.
///
/// If everything is fully snapped, all the peaks that are certain to go to one note can be merged,
/// since only their summed power is used. Otherwise only peaks of noise are merged, in bands that
/// are narrow enough to move as one.
class MergePlanner {
 public:
  MergePlanner(StftShape shape, double rate);

  /// The result is valid until the next call.
  PeakMerging plan(const Guide& guide) noexcept;

 private:
  std::span<const simd::Run> find_runs(const Guide& guide);

  double bin_hz_;
  double nyquist_hz_;
  /// How far the true frequency of a peak can lie from its bin.
  double margin_bins_;
  std::vector<simd::Run> runs_;
};

}  // namespace hpshift
