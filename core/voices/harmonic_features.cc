// SPDX-License-Identifier: GPL-2.0-or-later

// The network's weights were trained on exactly these features. After any change to them, run
// `scripts/learn harmonics`.
#include "voices/harmonic_features.h"

#include <bit>
#include <cstring>
#include <numeric>

#include "simd/kernels.h"

namespace hpshift {
namespace {

/// Partials at or below this frequency count as silent.
constexpr float kAxisLowestHz = 32;
/// Partials from this frequency up are ignored. The training material, at 22.05 kHz, ends here.
constexpr float kAxisHighestHz = 11000;
/// A partial this far below the reference power has a level of 0.
constexpr float kLevelRangeDb = 60;
/// The reference power is never less than this, -80 dBFS, so that the noise of a pause is not
/// scaled up to look like music.
constexpr float kLeastReferencePower = 1e-8F;

/// A partial's level is spread over at least this many cells on either side, as a parabola. That
/// lets a harmonic be found which is a little out of tune.
constexpr float kWideCells = 7;
/// In the bass, where frequencies are less certain, the level is spread over this many bins, but
/// over no more than three times kWideCells.
constexpr float kWideBins = 1.5F;
/// A partial's prominence is spread over at least this many cells on either side. It is narrower
/// than the level, so that the network can tell an exact harmonic from a near one.
constexpr float kNarrowCells = 2.5F;
/// In the bass, the prominence is spread over this many bins, but over no more than kWideCells.
constexpr float kNarrowBins = 0.4F;
/// Neighbours count against a partial's prominence only if they lie within this many bins of it.
constexpr float kNeighbourBins = 10;

/// The time constant with which the reference power follows the strongest partial.
constexpr double kReferenceSeconds = 0.4;
/// A level's rise is measured against its mean over this long. Harmonics of one note rise together.
constexpr double kLevelRiseSeconds = 0.08;
/// The time constant of the averaged chroma, which tells the network what notes the piece uses.
constexpr double kChromaSeconds = 4;
/// The chroma takes in this many octaves from the bottom of the axis, up to about 2 kHz, where the
/// fundamentals are.
constexpr int kChromaOctaves = 6;

/// The intervals below a partial at which the chromas are read, in cells and within one octave. The
/// first twelve are the semitones. The last four are where the fundamental lies if the partial is
/// harmonic 5, 7, 11 or 13.
constexpr std::array kChromaCells{0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110, 38, 97, 55, 84};

/// About this many partials are classified in a second, at an overlap of 4. Twice as many gain
/// nothing.
constexpr double kPickedPerSecond = 1800;
/// At least this many partials are picked in a hop, however short it is.
constexpr std::size_t kLeastPicked = 30;
/// Partials are picked by their power times their frequency, which offsets the natural fall of a
/// spectrum. From about this frequency up, that weight falls again.
constexpr float kFavouredHz = 3500;

}  // namespace

HarmonicFeatures::HarmonicFeatures(std::size_t capacity, Resolution resolution)
    : bin_hz_(static_cast<float>(resolution.bin_hz)),
      resolution_feature_(std::log2(std::clamp(bin_hz_, 5.0F, 25.0F)) / 4),
      most_picked_(
          std::clamp(static_cast<std::size_t>(kPickedPerSecond / 4 / resolution.bin_hz + 1),
                     kLeastPicked, kMostPicked)),
      reference_step_(smoothing(resolution.hop_seconds, kReferenceSeconds)),
      rise_step_(smoothing(resolution.hop_seconds, kLevelRiseSeconds)),
      chroma_step_(smoothing(resolution.hop_seconds, kChromaSeconds)),
      per_partial_(kPartialRows, capacity),
      axis_(kAxisRows, kCells),
      cells_(kAllCells) {
  ranks_.reserve(capacity);
  picked_.reserve(kMostPicked);

  // The ratios are a semitone either way, and k / h for pairs of harmonic numbers. A harmonic h up
  // to the eighth shows by any of the first ten. A higher one shows by the first two and by its own
  // neighbours.
  std::vector<double> ratios{ratio_of(-1), ratio_of(1)};
  for (int h = 1; h <= 15; ++h) {
    for (int k = 1; k <= 15; ++k) {
      const bool is_informative =
          h <= 8 ? k <= 10 : k == 1 || (h <= 14 && (k == 2 || std::abs(k - h) == 1));
      if (is_informative && std::gcd(k, h) == 1) ratios.push_back(static_cast<double>(k) / h);
    }
  }
  assert(ratios.size() == kRatios);
  std::ranges::transform(ratios, ratio_cells_.begin(), [](double ratio) {
    return static_cast<int>(std::lround(kCellsPerOctave * std::log2(ratio)));
  });
}

void HarmonicFeatures::reset() noexcept {
  reference_power_ = 0;
  axis_.clear();
  recent_chroma_ = {};
}

std::span<const std::uint32_t> HarmonicFeatures::analyse(
    std::span<const Partial> partials) noexcept {
  measure_partials(partials);
  rate_prominence();
  fill_axis();
  update_chromas();
  pick(partials);
  return picked_;
}

/// Updates the reference power, and gives each partial its position, its level and its two reaches.
void HarmonicFeatures::measure_partials(std::span<const Partial> partials) {
  float* hz = per_partial_[kHz];
  float* positions = per_partial_[kPosition];
  float* levels = per_partial_[kLevel];
  float strongest = 0;
  for (count_ = 0; count_ < partials.size() && partials[count_].hz < kAxisHighestHz; ++count_) {
    hz[count_] = std::max(static_cast<float>(partials[count_].hz), kAxisLowestHz);
    levels[count_] = hz[count_] > kAxisLowestHz ? partials[count_].power : 0;
    strongest = std::max(strongest, levels[count_]);
  }
  reference_power_ = std::max({std::lerp(reference_power_, strongest, reference_step_),
                               strongest / 2, kLeastReferencePower});

  // The kernel for decibels also serves as a quick logarithm of the frequencies.
  simd::kernels().decibels(hz, positions, count_);
  simd::kernels().decibels(levels, levels, count_);
  const float cells_per_db = kCellsPerOctave / (10 * std::log10(2.0F));
  const float first_position = kLowestCell - cells_per_db * 10 * std::log10(kAxisLowestHz);
  const float bin_cells = bin_hz_ * kCellsPerOctave / std::numbers::ln2_v<float>;
  const float floor_db = 10 * std::log10(reference_power_) - kLevelRangeDb;
  for (std::size_t i = 0; i < count_; ++i)
    positions[i] = first_position + cells_per_db * positions[i];
  for (std::size_t i = 0; i < count_; ++i)
    levels[i] = square(std::max(levels[i] - floor_db, 0.0F) / kLevelRangeDb);
  float* wide = per_partial_[kWideReach];
  float* narrow = per_partial_[kNarrowReach];
  for (std::size_t i = 0; i < count_; ++i) {
    wide[i] = std::min(std::max(kWideBins * bin_cells / hz[i], kWideCells), 3 * kWideCells);
    narrow[i] = std::min(std::max(kNarrowBins * bin_cells / hz[i], kNarrowCells), kWideCells);
  }
  // The last partials have silent neighbours above them.
  levels[count_] = levels[count_ + 1] = 0;
}

/// Works out how far each partial stands above its neighbours. Of the two on each side the weaker
/// counts, since the other may be a tone too.
void HarmonicFeatures::rate_prominence() {
  const float* hz = per_partial_[kHz];
  const float* levels = per_partial_[kLevel];
  float* prominences = per_partial_[kProminence];
  const float reach_hz = kNeighbourBins * bin_hz_;
  for (std::ptrdiff_t i = 0; i < static_cast<std::ptrdiff_t>(count_); ++i) {
    const float below = std::min(levels[i - 1], levels[i - 2]);
    const float above = std::min(levels[i + 1], levels[i + 2]);
    const float around =
        (hz[i] - hz[i - 2] < reach_hz ? below : 0) + (hz[i + 2] - hz[i] < reach_hz ? above : 0);
    prominences[i] = std::max(levels[i] - around / 2, 0.0F);
  }
}

/// Enters the partials on the logarithmic axis, and updates the rise of each cell.
void HarmonicFeatures::fill_axis() {
  float* levels = axis_[kLevels];
  float* prominences = axis_[kProminences];
  float* recent_levels = axis_[kRecentLevels];
  for (float* axis : {levels, prominences}) std::fill_n(axis, kCells + kVectorFloats, 0.0F);
  simd::kernels().draw_parabolas(per_partial_[kPosition], per_partial_[kLevel],
                                 per_partial_[kWideReach], count_, levels);
  simd::kernels().draw_parabolas(per_partial_[kPosition], per_partial_[kProminence],
                                 per_partial_[kNarrowReach], count_, prominences);
  Cell* cells = cells_.data();
  const float step = rise_step_;
  for (std::size_t c = kLowestCell; c < kCells; ++c) {
    cells[c] = {levels[c], prominences[c], levels[c] - recent_levels[c]};
    recent_levels[c] += step * cells[c].rise;
  }
}

/// Folds the prominences of the low octaves into one octave.
void HarmonicFeatures::update_chromas() {
  auto& [now, recent] = chromas_;
  now = {};
  for (std::size_t octave = 0; octave < kChromaOctaves; ++octave) {
    const float* prominences = axis_[kProminences] + kLowestCell + octave * kCellsPerOctave;
    for (std::size_t c = 0; c < now.size(); ++c) now[c] += square(square(prominences[c]));
  }
  for (std::size_t c = 0; c < now.size(); ++c)
    recent[c] = recent_chroma_[c] += chroma_step_ * (now[c] - recent_chroma_[c]);
  for (Chroma& chroma : chromas_) {
    const float scale = 1 / (simd::kernels().peak(chroma.data(), chroma.size()) + 1e-12F);
    for (float& value : chroma) value = std::sqrt(scale * value);
  }
}

/// Chooses the partials that are to be classified.
void HarmonicFeatures::pick(std::span<const Partial> partials) {
  // A rank has the bits of a weight in its high half, and they sort as the weight does. Its low
  // half is the partial's index, which is all that remains when it is copied to `picked_`.
  ranks_.clear();
  for (std::size_t i = 0; i < count_; ++i) {
    const float hz = per_partial_[kHz][i];
    const float weight = partials[i].power * hz / (1 + square(square(hz * (1 / kFavouredHz))));
    if (per_partial_[kLevel][i] > 0)
      ranks_.push_back(std::uint64_t{std::bit_cast<std::uint32_t>(weight)} << 32 | i);
  }
  const auto end =
      ranks_.begin() + static_cast<std::ptrdiff_t>(std::min(ranks_.size(), most_picked_));
  std::nth_element(ranks_.begin(), end, ranks_.end(), std::greater{});
  picked_.assign(ranks_.begin(), end);
  std::ranges::sort(picked_);
}

void HarmonicFeatures::describe(std::uint32_t partial, float* features) const noexcept {
  const float* position = per_partial_[kPosition] + partial;
  const float* level = per_partial_[kLevel] + partial;
  const int cell = nearest_whole(*position);
  const Cell* own = cells_.data() + cell;
  for (const int offset : ratio_cells_) {
    std::memcpy(features, own + offset, sizeof(Cell));
    features += sizeof(Cell) / sizeof(float);
  }
  for (const int offset : kChromaCells) {
    const auto pitch_class =
        static_cast<std::size_t>(cell - kLowestCell + kCellsPerOctave - offset);
    for (const Chroma& chroma : chromas_) *features++ = chroma[pitch_class % kCellsPerOctave];
  }
  const float octaves = (*position - kLowestCell) / kCellsPerOctave;
  const float per_level = 1 / (*level + 0.01F);
  for (const float value :
       {octaves / 4, std::abs(octaves - 4) / 4, resolution_feature_, *level,
        per_partial_[kProminence][partial] * per_level, own->rise * per_level / 4})
    *features++ = value;
  for (const int other : {-2, -1, 1, 2}) {
    *features++ = level[other] / (level[other] + *level);
    *features++ =
        level[other] > 0 ? kWideCells / (kWideCells + std::abs(position[other] - *position)) : 0;
  }
}

}  // namespace hpshift
