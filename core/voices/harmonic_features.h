// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/partial.h"
#include "support/planes.h"

namespace hpshift {

/// The resolution of the analysis that a list of partials comes from.
struct Resolution {
  /// The width of a bin of its spectrum.
  double bin_hz;
  /// The time from one list to the next.
  double hop_seconds;
};

/// The input features of HarmonicNetwork. The partials of a hop go in, and for each of the
/// strongest a vector of kFeatures numbers comes out.
///
/// All partials are entered on a logarithmic frequency axis. If one of them is harmonic h of a
/// note, then harmonic k lies at k / h times its frequency, which on that axis is a fixed distance.
/// So the axis is read at such distances from the partial, much as in a harmonic sieve. The
/// features are:
///
/// - the level, the prominence and the recent rise of level at each of kRatios frequency ratios;
/// - the chroma of this hop and of the last seconds, at 16 intervals below the partial;
/// - six numbers for its own frequency, level, prominence and rise, and the resolution;
/// - the level and the distance of its two neighbours on each side.
///
/// They use nothing but the list of partials, so one network serves every sample rate, mode and
/// number of channels.
class HarmonicFeatures {
 public:
  /// The number of frequency ratios at which the axis is read.
  static constexpr std::size_t kRatios = 76;
  /// Three features for each ratio, 32 of chroma, six of the partial and eight of its neighbours.
  static constexpr std::size_t kFeatures = 3 * kRatios + 46;
  /// The most partials of one hop that are described.
  static constexpr std::size_t kMostPicked = 78;

  HarmonicFeatures(std::size_t capacity, Resolution resolution);

  void reset() noexcept;
  /// Takes in the partials of a hop. Returns the indices of those that are worth classifying, in
  /// ascending order.
  std::span<const std::uint32_t> analyse(std::span<const Partial> partials) noexcept;
  /// Writes the kFeatures features of one of those partials.
  void describe(std::uint32_t partial, float* features) const noexcept;

 private:
  /// The axis has a cell for every 10 cents.
  static constexpr int kCellsPerOctave = 120;
  /// The cell of the lowest frequency. The empty cells below it let any ratio be read without a
  /// bounds check.
  static constexpr int kLowestCell = 9 * kCellsPerOctave / 2;
  /// The end of the eight and a half octaves that partials are entered in.
  static constexpr int kCells = kLowestCell + 17 * kCellsPerOctave / 2;
  /// The end of the empty cells above those.
  static constexpr int kAllCells = kCells + 7 * kCellsPerOctave / 2;

  /// The rows of `per_partial_`.
  enum PartialRow {
    kHz,
    /// The position on the axis, in cells.
    kPosition,
    /// The level on a compressed scale: 1 at the reference power, and 0 far below it.
    kLevel,
    /// How far that level stands above those of the neighbouring partials.
    kProminence,
    /// Over how many cells on either side the level is spread on the axis.
    kWideReach,
    /// The same for the prominence.
    kNarrowReach,
    kPartialRows
  };
  /// The rows of `axis_`. For each cell they have the greatest level and the greatest prominence of
  /// the partials that reach it, and the recent mean of that level.
  enum AxisRow { kLevels, kProminences, kRecentLevels, kAxisRows };
  /// The three features of one cell, side by side so that they can be copied at once. `rise` is the
  /// level less its recent mean.
  struct Cell {
    float level;
    float prominence;
    float rise;
  };
  /// A value for each pitch class, in steps of 10 cents.
  using Chroma = std::array<float, kCellsPerOctave>;

  void measure_partials(std::span<const Partial> partials);
  void rate_prominence();
  void fill_axis();
  void update_chromas();
  void pick(std::span<const Partial> partials);

  float bin_hz_;
  float resolution_feature_;
  std::size_t most_picked_;
  float reference_step_;
  float rise_step_;
  float chroma_step_;
  /// Each frequency ratio as a distance on the axis.
  std::array<int, kRatios> ratio_cells_{};

  /// The recent power of the strongest partial. Levels are relative to it, so that they do not
  /// depend on how loud the recording is.
  float reference_power_ = 0;
  /// How many partials of this hop lie below the top of the axis.
  std::size_t count_ = 0;
  Planes per_partial_;
  Planes axis_;
  std::vector<Cell> cells_;
  /// The chroma of the prominent low partials, averaged over the last seconds.
  Chroma recent_chroma_{};
  /// The chroma of this hop and the averaged one, each scaled to a peak of 1 and compressed by a
  /// square root.
  std::array<Chroma, 2> chromas_{};
  std::vector<std::uint64_t> ranks_;
  std::vector<std::uint32_t> picked_;
};

}  // namespace hpshift
