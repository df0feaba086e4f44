// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/analysis/merge_planner.h"

#include "dsp/targets.h"

namespace hpshift {
namespace {

/// No peaks are merged below this frequency, since auto-key and the bus messages need every partial
/// there.
constexpr double kLowestMergedHz = 2500;

/// A noise band, which is a run of weak peaks that are merged, spans at most this share of its
/// frequency. That is a semitone, or about a third of a critical band.
constexpr double kNoiseBandShare = 0.06;
/// A noise band may span two semitones if all partials move by the same number of Hz, as when only
/// the tempo changes.
constexpr double kUnmovedNoiseBandShare = 0.12;
/// The more that noise is snapped, the narrower the noise bands are, down to this share of their
/// full width.
constexpr double kLeastNoiseBandScale = 0.3;
/// When notes are kept whole, merging begins only here. The overtones of a voice that slides look
/// like noise, but each needs a phase of its own.
constexpr double kLowestMergedOvertoneHz = 5000;

/// A run of fewer bins than this seldom has two peaks, and is not worth merging.
constexpr std::int32_t kLeastRunBins = 6;

}  // namespace

MergePlanner::MergePlanner(StftShape shape, double rate)
    : bin_hz_(shape.bin_hz(rate)),
      nyquist_hz_(rate / 2),
      // The phase advance over one hop can put a frequency up to overlap / 2 bins from its peak.
      margin_bins_(static_cast<double>(shape.overlap) / 2) {
  runs_.reserve(shape.bins() / kLeastRunBins + 1);
}

PeakMerging MergePlanner::plan(const Guide& guide) noexcept {
  if (guide.merges_peaks_by_note) return {.runs = find_runs(guide)};

  // A noise band moves as a whole, so snapping cannot pull its peaks together, and a higher pitch
  // opens gaps between the bands. Both call for narrower bands.
  const double snap = guide.strength * guide.snap_noise * (1 - guide.harmonics);
  const bool moves_alike = guide.plain_shift;
  const double share = (moves_alike ? kUnmovedNoiseBandShare : kNoiseBandShare) *
                       std::max(kLeastNoiseBandScale, 1 - snap) / std::max(1.0, guide.pitch - 0.5);
  const double lowest_hz = guide.way == Way::kNotes ? kLowestMergedOvertoneHz : kLowestMergedHz;
  return {.first_weak_bin = static_cast<std::int32_t>(lowest_hz / bin_hz_),
          .weak_share = static_cast<float>(share)};
}

/// For each note, finds the bins whose peaks go to that note whatever their exact frequency and
/// their hysteresis.
std::span<const simd::Run> MergePlanner::find_runs(const Guide& guide) {
  runs_.clear();
  const double top_hz = nyquist_hz_ + std::min(guide.shift_hz, 0.0);
  const double bottom_hz = std::max(kLowestMergedHz + guide.shift_hz, bin_hz_);
  const auto bin_of = [&](double hz) { return (hz - guide.shift_hz) / bin_hz_; };
  // The runs get shorter from the top down, so the search can stop at the first that is too short.
  // Only the top one may be short for another reason: it is cut off by half the sample rate.
  for (int note = guide.notes.nearest(top_hz); note >= 0; --note) {
    const Notes::Range certain = guide.notes.unambiguous_range(note, Targets::kHysteresisRatio);
    const double low_hz = std::max(certain.low_hz, bottom_hz);
    const double high_hz = std::min(certain.high_hz, top_hz);
    const simd::Run run{static_cast<std::int32_t>(bin_of(low_hz) + margin_bins_ + 1),
                        static_cast<std::int32_t>(bin_of(high_hz) - margin_bins_)};
    if (run.end - run.first >= kLeastRunBins) {
      runs_.push_back(run);
    } else if (high_hz < top_hz) {
      break;
    }
  }
  std::reverse(runs_.begin(), runs_.end());
  return runs_;
}

}  // namespace hpshift
