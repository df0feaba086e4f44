// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "engine/partial.h"
#include "spectral/analysis/pools.h"
#include "transform/spectra.h"
#include "transform/stft.h"

namespace hpshift {

/// The partials of a frame, and where each lies in its spectrum.
struct Peaks {
  std::span<const Partial> partials;
  std::span<const std::int32_t> peak_bins;
  std::span<const std::int32_t> borders;
  /// The power in each bin.
  std::span<const float> power;

  /// The bins of the partials from `first` up to, and without, `end`.
  simd::Run bins(std::size_t first, std::size_t end) const {
    return {borders[first], borders[end]};
  }

  /// The bins of one partial, with soft ends where the troughs are wide.
  simd::Region region(std::size_t i) const {
    return {.bins = bins(i, i + 1),
            .soft_below = has_wide_trough(i),
            .soft_above = has_wide_trough(i + 1)};
  }

  /// The trough below a partial lies out on the skirts of both of its neighbours.
  bool has_wide_trough(std::size_t partial) const {
    constexpr std::int32_t kSkirtBins = 4;
    return partial > 0 && partial < partials.size() &&
           std::min(peak_bins[partial] - borders[partial],
                    borders[partial] - peak_bins[partial - 1]) >= kSkirtBins;
  }
};

/// Finds the partials of a frame: the peaks of the power summed over all channels. Each owns the
/// bins from the trough below it to the trough above.
class PartialFinder {
 public:
  PartialFinder(StftShape shape, double rate, float unit_power);

  /// White noise has a peak in 28% of its bins. Only a comb has more than this, and is thinned.
  static std::size_t capacity(StftShape shape) { return shape.bins() / 3; }

  void reset() noexcept;

  /// `earlier` is the frame `frames_earlier` before `spectra`; the phase advance gives the true
  /// frequency. Of peaks that are pooled only the strongest is kept, and it owns the bins of all.
  void find(const Spectra& spectra, const Spectra& earlier, Frame frames_earlier,
            const Pooling& pooling) noexcept;

  /// For each partial, the turns that it makes in this time.
  std::span<const float> turns_in(double seconds) noexcept;

  /// For each partial, the phase in turns by which `a` leads `b` at its peak.
  std::span<const float> phase_lead(const Spectra& a, const Spectra& b) noexcept;

  Peaks peaks() const {
    return {.partials = {partials_.data(), count_},
            .peak_bins = {peak_bins_.data(), count_},
            .borders = {borders_.data(), count_ + 1},
            .power = power(0)};
  }

  /// The power in each bin, of this frame or of one up to `overlap` hops ago.
  std::span<const float> power(std::size_t hops_ago) const {
    return {power_[(newest_ + power_.count() - hops_ago) % power_.count()], power_.length()};
  }

 private:
  void find_peaks(const Spectra& spectra);
  void thin_out();
  void absorb_side_lobes(float share);
  void pool_peaks(std::span<const simd::Run> pools);
  void bundle_weak_peaks(const Pooling& pooling);
  void mark_owners();

  StftShape shape_;
  double bin_hz_;
  float peak_to_power_;

  Planes power_;  // a ring of frames
  std::size_t newest_ = 0;
  std::vector<std::int16_t> owners_;  // the partial that each bin belongs to

  std::size_t count_ = 0;
  std::vector<Partial> partials_;
  std::vector<std::int32_t> peak_bins_;
  std::vector<std::int32_t> borders_;

  Planes peak_turns_;
  ComplexPlanes peak_cross_;
};

}  // namespace hpshift
