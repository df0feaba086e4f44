// SPDX-License-Identifier: GPL-2.0-or-later

// The network has learned from what this file makes. After any change, run scripts/learn.
#include "voices/surroundings.h"

#include <bit>
#include <cstring>
#include <numeric>

#include "simd/kernels.h"

namespace hpshift {
namespace {

constexpr float kAxisLowestHz = 32;
constexpr float kAxisHighestHz = 11000;
/// A level falls to 0 over this range, from a reference of -80 dBFS at the least.
constexpr float kLevelRangeDb = 60;
constexpr float kLeastReferencePower = 1e-8F;

/// A level reaches this far on either side, and a prominence the second: in cells, or else in bins.
constexpr float kWideCells = 7;
constexpr float kWideBins = 1.5F;
constexpr float kNarrowCells = 2.5F;
constexpr float kNarrowBins = 0.4F;
constexpr float kNeighbourBins = 10;

constexpr double kReferenceSeconds = 0.4;
constexpr double kLevelRiseSeconds = 0.08;
constexpr double kChromaSeconds = 4;
constexpr int kChromaOctaves = 6;

/// Where the chromas are read, in cells under the partial: at the semitones, and at the
/// fundamentals of the harmonics 5, 7, 11 and 13.
constexpr std::array kChromaCells{0, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 110, 38, 97, 55, 84};

/// About this many partials are picked in a second, at the usual overlap. Twice as many gain
/// nothing. They go by their power times their frequency, which falls again from the second on.
constexpr double kPickedPerSecond = 1800;
constexpr std::size_t kLeastPicked = 30;
constexpr float kFavouredHz = 3500;

}  // namespace

Surroundings::Surroundings(std::size_t capacity, Resolution resolution)
    : bin_hz_(static_cast<float>(resolution.bin_hz)),
      resolution_feature_(std::log2(std::clamp(bin_hz_, 5.0F, 25.0F)) / 4),
      most_picked_(
          std::clamp(static_cast<std::size_t>(kPickedPerSecond / 4 / resolution.bin_hz + 1),
                     kLeastPicked, kMostPicked)),
      reference_step_(smoothing(resolution.hop_seconds, kReferenceSeconds)),
      rise_step_(smoothing(resolution.hop_seconds, kLevelRiseSeconds)),
      chroma_step_(smoothing(resolution.hop_seconds, kChromaSeconds)),
      marks_(kMarks, capacity),
      axes_(kAxes, kCells),
      cells_(kAllCells) {
  ranks_.reserve(capacity);
  picked_.reserve(kMostPicked);

  // A low harmonic is told by any other, and a high one by its fundamental and its neighbours.
  std::vector<double> ratios{ratio_of(-1), ratio_of(1)};
  for (int h = 1; h <= 15; ++h) {
    for (int k = 1; k <= 15; ++k) {
      const bool tells = h <= 8 ? k <= 10 : k == 1 || (h <= 14 && (k == 2 || std::abs(k - h) == 1));
      if (tells && std::gcd(k, h) == 1) ratios.push_back(static_cast<double>(k) / h);
    }
  }
  assert(ratios.size() == kRatios);
  std::ranges::transform(ratios, ratio_cells_.begin(), [](double ratio) {
    return static_cast<int>(std::lround(kCellsPerOctave * std::log2(ratio)));
  });
}

void Surroundings::reset() noexcept {
  reference_power_ = 0;
  axes_.clear();
  recent_chroma_ = {};
}

std::span<const std::uint32_t> Surroundings::hear(std::span<const Partial> partials) noexcept {
  mark(partials);
  rate_prominence();
  draw();
  fold();
  pick(partials);
  return picked_;
}

void Surroundings::mark(std::span<const Partial> partials) {
  float* hz = marks_[kHz];
  float* places = marks_[kPlace];
  float* levels = marks_[kLevel];
  float strongest = 0;
  for (count_ = 0; count_ < partials.size() && partials[count_].hz < kAxisHighestHz; ++count_) {
    hz[count_] = std::max(static_cast<float>(partials[count_].hz), kAxisLowestHz);
    levels[count_] = hz[count_] > kAxisLowestHz ? partials[count_].power : 0;
    strongest = std::max(strongest, levels[count_]);
  }
  reference_power_ = std::max({std::lerp(reference_power_, strongest, reference_step_),
                               strongest / 2, kLeastReferencePower});

  simd::kernels().decibels(hz, places, count_);
  simd::kernels().decibels(levels, levels, count_);
  const float cells_per_db = kCellsPerOctave / (10 * std::log10(2.0F));
  const float first_place = kLowestCell - cells_per_db * 10 * std::log10(kAxisLowestHz);
  const float bin_cells = bin_hz_ * kCellsPerOctave / std::numbers::ln2_v<float>;
  const float floor_db = 10 * std::log10(reference_power_) - kLevelRangeDb;
  for (std::size_t i = 0; i < count_; ++i) places[i] = first_place + cells_per_db * places[i];
  for (std::size_t i = 0; i < count_; ++i)
    levels[i] = square(std::max(levels[i] - floor_db, 0.0F) / kLevelRangeDb);
  float* wide = marks_[kWideReach];
  float* narrow = marks_[kNarrowReach];
  for (std::size_t i = 0; i < count_; ++i) {
    wide[i] = std::min(std::max(kWideBins * bin_cells / hz[i], kWideCells), 3 * kWideCells);
    narrow[i] = std::min(std::max(kNarrowBins * bin_cells / hz[i], kNarrowCells), kWideCells);
  }
  levels[count_] = levels[count_ + 1] = 0;
}

/// The weaker of two neighbours counts, since the other may be a tone too.
void Surroundings::rate_prominence() {
  const float* hz = marks_[kHz];
  const float* levels = marks_[kLevel];
  float* prominences = marks_[kProminence];
  const float reach_hz = kNeighbourBins * bin_hz_;
  for (std::ptrdiff_t i = 0; i < static_cast<std::ptrdiff_t>(count_); ++i) {
    const float below = std::min(levels[i - 1], levels[i - 2]);
    const float above = std::min(levels[i + 1], levels[i + 2]);
    const float around =
        (hz[i] - hz[i - 2] < reach_hz ? below : 0) + (hz[i + 2] - hz[i] < reach_hz ? above : 0);
    prominences[i] = std::max(levels[i] - around / 2, 0.0F);
  }
}

void Surroundings::draw() {
  float* levels = axes_[kLevels];
  float* prominences = axes_[kProminences];
  float* recent_levels = axes_[kRecentLevels];
  for (float* axis : {levels, prominences}) std::fill_n(axis, kCells + kVectorFloats, 0.0F);
  simd::kernels().raise_arches(marks_[kPlace], marks_[kLevel], marks_[kWideReach], count_, levels);
  simd::kernels().raise_arches(marks_[kPlace], marks_[kProminence], marks_[kNarrowReach], count_,
                               prominences);
  Cell* cells = cells_.data();
  const float step = rise_step_;
  for (std::size_t c = kLowestCell; c < kCells; ++c) {
    cells[c] = {levels[c], prominences[c], levels[c] - recent_levels[c]};
    recent_levels[c] += step * cells[c].rise;
  }
}

void Surroundings::fold() {
  auto& [now, lately] = chromas_;
  now = {};
  for (std::size_t octave = 0; octave < kChromaOctaves; ++octave) {
    const float* prominences = axes_[kProminences] + kLowestCell + octave * kCellsPerOctave;
    for (std::size_t c = 0; c < now.size(); ++c) now[c] += square(square(prominences[c]));
  }
  for (std::size_t c = 0; c < now.size(); ++c)
    lately[c] = recent_chroma_[c] += chroma_step_ * (now[c] - recent_chroma_[c]);
  for (Chroma& chroma : chromas_) {
    const float scale = 1 / (simd::kernels().peak(chroma.data(), chroma.size()) + 1e-12F);
    for (float& value : chroma) value = std::sqrt(scale * value);
  }
}

void Surroundings::pick(std::span<const Partial> partials) {
  // A rank has the bits of a weight, which compare as it does, and then the partial.
  ranks_.clear();
  for (std::size_t i = 0; i < count_; ++i) {
    const float hz = marks_[kHz][i];
    const float weight = partials[i].power * hz / (1 + square(square(hz * (1 / kFavouredHz))));
    if (marks_[kLevel][i] > 0)
      ranks_.push_back(std::uint64_t{std::bit_cast<std::uint32_t>(weight)} << 32 | i);
  }
  const auto end =
      ranks_.begin() + static_cast<std::ptrdiff_t>(std::min(ranks_.size(), most_picked_));
  std::nth_element(ranks_.begin(), end, ranks_.end(), std::greater{});
  picked_.assign(ranks_.begin(), end);
  std::ranges::sort(picked_);
}

void Surroundings::describe(std::uint32_t partial, float* features) const noexcept {
  const float* place = marks_[kPlace] + partial;
  const float* level = marks_[kLevel] + partial;
  const int cell = nearest_whole(*place);
  const Cell* own = cells_.data() + cell;
  for (const int offset : ratio_cells_) {
    std::memcpy(features, own + offset, sizeof(Cell));
    features += sizeof(Cell) / sizeof(float);
  }
  for (const int offset : kChromaCells) {
    const auto name = static_cast<std::size_t>(cell - kLowestCell + kCellsPerOctave - offset);
    for (const Chroma& chroma : chromas_) *features++ = chroma[name % kCellsPerOctave];
  }
  const float octaves = (*place - kLowestCell) / kCellsPerOctave;
  const float per_level = 1 / (*level + 0.01F);
  for (const float value : {octaves / 4, std::abs(octaves - 4) / 4, resolution_feature_, *level,
                            marks_[kProminence][partial] * per_level, own->rise * per_level / 4})
    *features++ = value;
  for (const int other : {-2, -1, 1, 2}) {
    *features++ = level[other] / (level[other] + *level);
    *features++ =
        level[other] > 0 ? kWideCells / (kWideCells + std::abs(place[other] - *place)) : 0;
  }
}

}  // namespace hpshift
