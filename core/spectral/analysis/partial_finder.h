// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "engine/partial.h"
#include "spectral/analysis/merge_planner.h"
#include "transform/spectra.h"
#include "transform/stft.h"

namespace hpshift {

/// The partials of a frame, and where each lies in the spectrum.
struct Peaks {
  std::span<const Partial> partials;
  /// For each partial, the bin of its peak.
  std::span<const std::int32_t> peak_bins;
  /// Partial i has the bins from borders[i] up to, and without, borders[i + 1]. That is its region.
  std::span<const std::int32_t> borders;
  /// The power in each bin, summed over the channels.
  std::span<const float> power;

  /// The bins of the partials from `first` up to, and without, `end`.
  simd::Run bins(std::size_t first, std::size_t end) const {
    return {borders[first], borders[end]};
  }

  /// The region of one partial. An end that lies in a wide trough is marked as soft, and is then
  /// crossfaded with the neighbour over two bins.
  simd::Region region(std::size_t i) const {
    return {.bins = bins(i, i + 1),
            .soft_below = has_wide_trough(i),
            .soft_above = has_wide_trough(i + 1)};
  }

  /// Whether the trough below a partial lies outside the main lobes of the peaks on both sides of
  /// it.
  bool has_wide_trough(std::size_t partial) const {
    constexpr std::int32_t kSkirtBins = 4;
    return partial > 0 && partial < partials.size() &&
           std::min(peak_bins[partial] - borders[partial],
                    borders[partial] - peak_bins[partial - 1]) >= kSkirtBins;
  }
};

/// Finds the partials of a frame by peak picking. Two spectra a short time apart go in, and Peaks
/// come out.
///
/// Each local maximum of the power, summed over all channels, is a partial. Its region, which
/// Laroche and Dolson call the region of influence, runs from the trough below it to the trough
/// above. Its frequency is the phase vocoder's instantaneous frequency, from the phase advance at
/// the peak. It continues the partial of the frame before in whose region its peak lies.
class PartialFinder {
 public:
  /// `unit_power` is the summed power in the bins of a sinusoid of amplitude 1.
  PartialFinder(StftShape shape, double rate, float unit_power);

  /// The most partials that a frame can have. White noise has a peak in 28% of its bins. Only a
  /// comb spectrum has more than this, and its peaks are then merged in pairs.
  static std::size_t capacity(StftShape shape) { return shape.bins() / 3; }

  void reset() noexcept;

  /// Finds the partials of `spectra`. `earlier` is the frame that lies `frames_earlier` samples
  /// before it. Peaks are merged as `merges` allows: the strongest is kept, and its region takes in
  /// those of the others.
  void find(const Spectra& spectra, const Spectra& earlier, Frame frames_earlier,
            const PeakMerging& merges) noexcept;

  /// For each partial, the phase in turns through which it advances in this time. The result shares
  /// its storage with that of phase_lead().
  std::span<const float> turns_in(double seconds) noexcept;

  /// For each partial, the phase in turns by which `a` leads `b` at its peak.
  std::span<const float> phase_lead(const Spectra& a, const Spectra& b) noexcept;

  Peaks peaks() const {
    return {.partials = {partials_.data(), count_},
            .peak_bins = {peak_bins_.data(), count_},
            .borders = {borders_.data(), count_ + 1},
            .power = power(0)};
  }

  /// The power in each bin, of this frame or of one up to `overlap` frames ago.
  std::span<const float> power(std::size_t hops_ago) const {
    return {power_[(newest_ + power_.count() - hops_ago) % power_.count()], power_.length()};
  }

 private:
  void find_peaks(const Spectra& spectra);
  void thin_out();
  void absorb_side_lobes(float share);
  void merge_runs(std::span<const simd::Run> runs);
  void merge_weak_peaks(const PeakMerging& merges);
  void mark_owners();

  StftShape shape_;
  double bin_hz_;
  float peak_to_power_;

  /// A ring of the power spectra of the last frames, in which row `newest_` is the current one.
  Planes power_;
  std::size_t newest_ = 0;
  /// For each bin, the index of the partial whose region it lies in. It links the next frame's
  /// partials to these.
  std::vector<std::int16_t> owners_;

  std::size_t count_ = 0;
  std::vector<Partial> partials_;
  std::vector<std::int32_t> peak_bins_;
  std::vector<std::int32_t> borders_;

  Planes peak_turns_;
  ComplexPlanes peak_cross_;
};

}  // namespace hpshift
