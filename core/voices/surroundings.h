// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/partial.h"
#include "support/planes.h"

namespace hpshift {

/// How finely a list of partials is resolved, and how often there is one.
struct Resolution {
  double bin_hz;
  double hop_seconds;
};

/// Describes the strongest partials of a hop by what lies around them, as the network's input.
///
/// All partials are drawn on a logarithmic axis of frequency. If one is harmonic h of a note, then
/// harmonic k lies at k / h times its frequency, so the axis is read at such ratios. Nothing but
/// the list is used, which makes it the same at any rate, in any mode and for any number of
/// channels.
class Surroundings {
 public:
  static constexpr std::size_t kRatios = 76;
  static constexpr std::size_t kFeatures = 3 * kRatios + 46;
  static constexpr std::size_t kMostPicked = 78;

  Surroundings(std::size_t capacity, Resolution resolution);

  void reset() noexcept;
  /// Takes in a hop. Returns the partials that are worth asking about, in ascending order.
  std::span<const std::uint32_t> hear(std::span<const Partial> partials) noexcept;
  /// For one of those.
  void describe(std::uint32_t partial, float* features) const noexcept;

 private:
  static constexpr int kCellsPerOctave = 120;
  /// The axis has eight octaves and a half, and empty cells on either side for the ratios to reach.
  static constexpr int kLowestCell = 9 * kCellsPerOctave / 2;
  static constexpr int kCells = kLowestCell + 17 * kCellsPerOctave / 2;
  static constexpr int kAllCells = kCells + 7 * kCellsPerOctave / 2;

  /// For each partial. A level is 1 for the recent strongest, and a prominence is how far a level
  /// stands over those beside it. Places and reaches are in cells.
  enum Mark { kHz, kPlace, kLevel, kProminence, kWideReach, kNarrowReach, kMarks };
  /// For each cell, the greatest of those that reach it, and the level that it has just had.
  enum Axis { kLevels, kProminences, kRecentLevels, kAxes };
  struct Cell {
    float level;
    float prominence;
    float rise;
  };
  using Chroma = std::array<float, kCellsPerOctave>;

  void mark(std::span<const Partial> partials);
  void rate_prominence();
  void draw();
  void fold();
  void pick(std::span<const Partial> partials);

  float bin_hz_;
  float resolution_feature_;
  std::size_t most_picked_;
  float reference_step_;
  float rise_step_;
  float chroma_step_;
  std::array<int, kRatios> ratio_cells_{};

  float reference_power_ = 0;
  std::size_t count_ = 0;
  Planes marks_;
  Planes axes_;
  std::vector<Cell> cells_;
  /// The power of the low partials, folded into one octave, over the last seconds.
  Chroma recent_chroma_{};
  /// Their amplitude over the greatest: in this hop, and over those seconds.
  std::array<Chroma, 2> chromas_{};
  std::vector<std::uint64_t> ranks_;
  std::vector<std::uint32_t> picked_;
};

}  // namespace hpshift
