// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/analysis/partial_finder.h"

#include <bit>
#include <utility>

namespace hpshift {

using simd::kernels;

PartialFinder::PartialFinder(StftShape shape, double rate, float unit_power)
    : shape_(shape),
      bin_hz_(shape.bin_hz(rate)),
      peak_to_power_(1 / unit_power),
      power_(shape.overlap + 1, shape.bins()),
      owners_(shape.bins() + kVectorFloats),
      partials_(capacity(shape)),
      peak_bins_(shape.bins() / 2 + 1 + kVectorFloats),
      borders_(peak_bins_.size() + 1),
      peak_turns_(1, capacity(shape)),
      peak_cross_(1, capacity(shape)) {
  reset();
}

void PartialFinder::reset() noexcept {
  count_ = 0;
  power_.clear();
  std::fill(owners_.begin(), owners_.end(), Partial::kNew);
}

void PartialFinder::find(const Spectra& spectra, const Spectra& earlier, Frame frames_earlier,
                         const PeakMerging& merges) noexcept {
  find_peaks(spectra);
  if (const float share = side_lobe_share(shape_.window); share > 0) absorb_side_lobes(share);
  merge_runs(merges.runs);
  if (merges.weak_share > 0) merge_weak_peaks(merges);
  if (count_ > capacity(shape_)) thin_out();

  // Between the two frames, a sinusoid at the centre of bin k advances by k / overlap turns. What a
  // partial advances beyond that, times the overlap, is its distance from that centre in bins.
  const double overlap = static_cast<double>(shape_.size) / static_cast<double>(frames_earlier);
  const double per_overlap = 1 / overlap;
  const auto last_bin = static_cast<double>(shape_.bins() - 1);
  const double bin_hz = bin_hz_;
  const float peak_to_power = peak_to_power_;
  const float* power = power_[newest_];
  const float* turns = phase_lead(spectra, earlier).data();
  for (std::size_t i = 0; i < count_; ++i) {
    const std::int32_t k = peak_bins_[i];
    const double bins = k + overlap * wrap_turns(turns[i] - k * per_overlap);
    // The three bins around the peak hold all but 2% of a sinusoid's power.
    const float lobe = std::abs(power[k - 1] + power[k] + power[k + 1]);
    partials_[i] = {bin_hz * std::min(std::abs(bins), last_bin), peak_to_power * lobe,
                    owners_[static_cast<std::size_t>(k)]};
  }
  mark_owners();
}

void PartialFinder::find_peaks(const Spectra& spectra) {
  newest_ = (newest_ + 1) % power_.count();
  float* power = power_[newest_];
  const std::size_t bins = shape_.bins();
  for (std::size_t c = 0; c < spectra.channels(); ++c)
    kernels().power(spectra[c], c > 0, power, bins);
  // The kernel needs negative values beyond both ends, so that the first or the last bin can be a
  // peak.
  constexpr float kBelowAll = -1e-37F;
  power[-1] = kBelowAll;
  std::fill_n(power + bins, kVectorFloats + 1, kBelowAll);
  count_ = kernels().find_peaks(power, bins, peak_bins_.data(), borders_.data() + 1);
  borders_[count_] = static_cast<std::int32_t>(bins);
}

/// Halves the number of peaks, by merging each two neighbours into the stronger one.
void PartialFinder::thin_out() {
  const float* power = power_[newest_];
  std::size_t kept = 0;
  for (std::size_t first = 0; first < count_; first += 2) {
    const std::size_t last = std::min(first + 1, count_ - 1);
    peak_bins_[kept] =
        peak_bins_[power[peak_bins_[last]] > power[peak_bins_[first]] ? last : first];
    borders_[++kept] = borders_[last + 1];
  }
  count_ = kept;
}

/// Merges the side lobes of the window into the peak that they belong to, since they have to move
/// with it. A peak is a side lobe if it lies near another and has less than `share` of its power.
void PartialFinder::absorb_side_lobes(float share) {
  const float* power = power_[newest_];
  const auto is_lobe_of = [&](std::int32_t lobe, std::int32_t peak) {
    return std::abs(lobe - peak) <= kSideLobeBins && power[lobe] < share * power[peak];
  };
  std::size_t kept = 0;
  for (std::size_t i = 0; i < count_; ++i) {
    const std::int32_t peak = peak_bins_[i];
    if (kept > 0 && is_lobe_of(peak_bins_[kept - 1], peak)) --kept;
    if (kept == 0 || !is_lobe_of(peak, peak_bins_[kept - 1])) peak_bins_[kept++] = peak;
    borders_[kept] = borders_[i + 1];
  }
  count_ = kept;
}

/// Merges all the peaks that lie within one of the `runs` into the strongest of them.
void PartialFinder::merge_runs(std::span<const simd::Run> runs) {
  if (runs.empty()) return;
  std::int32_t* peaks = peak_bins_.data();
  std::int32_t* borders = borders_.data();
  const auto first_from = [&](std::size_t from, std::int32_t bin) {
    while (from < count_ && peaks[from] < bin) ++from;
    return from;
  };
  std::size_t next = first_from(0, runs.front().first);
  std::size_t kept = next;
  const auto keep = [&](std::int32_t peak, std::size_t end) {
    peaks[kept] = peak;
    borders[++kept] = borders[end];
    next = end;
  };
  for (const simd::Run run : runs) {
    while (next < count_ && peaks[next] < run.first) keep(peaks[next], next + 1);
    const std::size_t end = first_from(next, run.end);
    if (end > next)
      keep(kernels().strongest_bin({peaks[next], peaks[end - 1] + 1}, power_[newest_]), end);
  }
  while (next < count_) keep(peaks[next], next + 1);
  count_ = kept;
}

/// Merges neighbouring peaks of noise into narrow bands, each of which becomes one partial.
///
/// Noise has a peak in every third or fourth bin, all of much the same height, while a tone has a
/// wider region or stands above its neighbours. A band ends where it would grow too wide, or would
/// take in a second tone. Its strongest peak gives its frequency.
void PartialFinder::merge_weak_peaks(const PeakMerging& merges) {
  // A peak whose region has this many bins is a tone.
  constexpr std::int32_t kToneBins = 8;
  // So is one with this many times the power (14 dB) of the geometric mean of its two neighbours.
  constexpr float kToneRatio = 25;
  const float share = merges.weak_share;
  const float* power = power_[newest_];
  std::int32_t* peaks = peak_bins_.data();
  std::int32_t* borders = borders_.data();
  const auto first = static_cast<std::size_t>(
      std::lower_bound(peaks, peaks + count_, merges.first_weak_bin) - peaks);
  if (first + 1 >= count_) return;
  peaks[count_] = peaks[count_ - 1];

  // The processor could not predict any branch in this loop, so bit masks take their place:
  // `goes_on` is all ones while a band continues, and 0 when a new one `begins`. `strongest` has a
  // peak's power in its high half and its bin in the low half, so that one maximum finds both.
  std::size_t kept = first;
  std::uint64_t strongest = 0;
  std::int32_t limit = 0;
  std::int32_t has_tone = 0;
  std::int32_t low = borders[first];
  std::int32_t peak = peaks[first];
  float below = power[peak];
  float here = below;
  for (std::size_t i = first, end = count_; i < end; ++i) {
    const std::int32_t high = borders[i + 1];
    const std::int32_t next_peak = peaks[i + 1];
    const float above = power[next_peak];
    const std::int32_t is_tone =
        static_cast<std::int32_t>(high - low >= kToneBins) |
        static_cast<std::int32_t>(square(here * (1 / kToneRatio)) > below * above);
    const std::int32_t begins = static_cast<std::int32_t>(high > limit) | (is_tone & has_tone);
    const std::int32_t goes_on = begins - 1;
    const std::int32_t new_limit = low + static_cast<std::int32_t>(share * static_cast<float>(low));
    kept += static_cast<std::size_t>(begins);
    limit = (limit & goes_on) | (new_limit & ~goes_on);
    has_tone = (has_tone & goes_on) | is_tone;
    strongest = std::max(
        strongest & static_cast<std::uint64_t>(std::int64_t{goes_on}),
        std::uint64_t{std::bit_cast<std::uint32_t>(here)} << 32 | static_cast<std::uint32_t>(peak));
    peaks[kept - 1] = static_cast<std::int32_t>(strongest);
    borders[kept] = low = high;
    peak = next_peak;
    below = std::exchange(here, above);
  }
  count_ = kept;
}

void PartialFinder::mark_owners() {
  // Eight bins are written at once, even past the region's end, where the next region overwrites
  // them. That spares a branch which could not be predicted.
  constexpr std::int32_t kAtOnce = 8;
  for (std::size_t i = 0; i < count_; ++i) {
    const std::int32_t end = borders_[i + 1];
    std::int32_t k = borders_[i];
    do {
      std::fill_n(owners_.data() + k, kAtOnce, static_cast<std::int16_t>(i));
      k += kAtOnce;
    } while (k < end);
  }
}

std::span<const float> PartialFinder::turns_in(double seconds) noexcept {
  for (std::size_t i = 0; i < count_; ++i)
    peak_turns_[0][i] = static_cast<float>(wrap_turns(partials_[i].hz * seconds));
  return {peak_turns_[0], count_};
}

std::span<const float> PartialFinder::phase_lead(const Spectra& a, const Spectra& b) noexcept {
  const simd::Split cross = peak_cross_[0];
  for (std::size_t i = 0; i < count_; ++i) {
    Complex sum;
    for (std::size_t c = 0; c < a.channels(); ++c)
      sum += a[c][peak_bins_[i]] * std::conj(b[c][peak_bins_[i]]);
    cross.set(i, sum);
  }
  kernels().angles(cross, peak_turns_[0], count_);
  return {peak_turns_[0], count_};
}

}  // namespace hpshift
