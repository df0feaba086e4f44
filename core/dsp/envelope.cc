// SPDX-License-Identifier: GPL-2.0-or-later

#include "dsp/envelope.h"

#include <cmath>
#include <utility>

namespace hpshift {
namespace {

/// What lies higher counts as in the last cell.
constexpr double kEnvelopeTopHz = 16000;

/// Each point of a line is the mean over at least this much, and this share of its frequency. In a
/// mix, a finer envelope would follow the single notes, and the gains would flutter.
constexpr double kLeastWidthHz = 100;
constexpr double kLeastWidthShare = 0.04;

/// As shares of the spacing: the sides of the trapezium that takes in a harmonic, and of the
/// triangle that takes in a gap.
constexpr double kHarmonicSlope = 0.8;
constexpr double kGapSlope = 0.3;

}  // namespace

Envelope::Envelope(double rate)
    : cells_(static_cast<std::size_t>(std::min(rate / 2, kEnvelopeTopHz) / kCellHz) + 3),
      lines_(2, cells_.size()) {}

void Envelope::clear() noexcept {
  std::ranges::fill(cells_, 0.0);
}

void Envelope::trace(double spacing_hz, double lowest_hz) noexcept {
  // The sums run down from the top, where the power is least, so that rounding does not drown it.
  double sum = 0;
  double sum_of_sums = 0;
  for (std::size_t k = cells_.size(); k-- > 0;) sum += std::exchange(cells_[k], sum_of_sums += sum);
  total_ = sum;
  const double spacing = bounded(spacing_hz / kCellHz, 0.0, static_cast<double>(cells_.size()));
  const double lowest = lowest_hz / kCellHz;
  trace_line(spacing, lowest, 1, kHarmonicSlope, {lines_[0], lines_.length()});
  std::copy_n(lines_[0], lines_.length(), lines_[1]);
  if (spacing_hz < kLeastWidthHz) return;
  const auto cells_with_gaps =
      std::min(static_cast<std::size_t>(spacing / kLeastWidthShare), lines_.length());
  trace_line(spacing, lowest - spacing / 2, kGapSlope, kGapSlope, {lines_[1], cells_with_gaps});
}

/// The mean under a trapezium, which is `width` cells wide at half its height.
float Envelope::density_db(double place, double width, double slope) const {
  const auto sums_at = [&](double at) {
    if (at < 0) return cells_[0] - at * total_;
    const auto cell = static_cast<std::size_t>(static_cast<int>(at));
    if (cell + 1 >= cells_.size()) return 0.0;
    return cells_[cell] + (at - static_cast<int>(at)) * (cells_[cell + 1] - cells_[cell]);
  };
  const double outer = (width + slope) / 2;
  const double inner = (width - slope) / 2;
  const double power = sums_at(place - outer) - sums_at(place - inner) - sums_at(place + inner) +
                       sums_at(place + outer);
  const double floor = 1e-13 * total_ + 1e-30;
  constexpr float kDbPerOctave = 3.0103F;
  return kDbPerOctave *
         std::log2(static_cast<float>(std::max(power / (width * slope), floor) / kCellHz));
}

/// Where the harmonics are too close to tell apart, both lines are the same smooth one.
void Envelope::trace_line(double spacing, double first, double width_share, double slope_share,
                          std::span<float> line) const {
  const int count = static_cast<int>(line.size());
  double next = bounded<double>(first, 1, count);
  double from = -1;
  float from_db = 0;
  for (int k = 0; k < count;) {
    const double least = std::max(kLeastWidthHz / kCellHz, kLeastWidthShare * next);
    const float db = least > spacing
                         ? density_db(next, least, least)
                         : density_db(next, width_share * spacing, slope_share * spacing);
    const float slope = k == 0 ? 0 : (db - from_db) / static_cast<float>(next - from);
    const auto place = static_cast<float>(next);
    for (const int end = std::min(static_cast<int>(next) + 1, count); k < end; ++k)
      line[static_cast<std::size_t>(k)] = db + slope * (static_cast<float>(k) - place);
    from = next;
    from_db = db;
    next += std::max(least, spacing);
  }
}

}  // namespace hpshift
