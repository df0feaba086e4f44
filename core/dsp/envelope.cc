// SPDX-License-Identifier: GPL-2.0-or-later

#include "dsp/envelope.h"

#include <cmath>
#include <utility>

namespace hpshift {
namespace {

/// The envelope ends here. Partials above this frequency count as lying in the last cell.
constexpr double kEnvelopeTopHz = 16000;

/// Each point of a curve is a mean over at least this many Hz. In a mix, a finer envelope would
/// follow the single notes, and the gains that come from it would flutter.
constexpr double kLeastWidthHz = 100;
/// For the same reason, each point is a mean over at least this share of its frequency.
constexpr double kLeastWidthShare = 0.04;

/// A harmonic is measured under a trapezium that is one spacing wide at half its height. Each
/// sloping side takes this share of the spacing.
constexpr double kHarmonicSlope = 0.8;
/// A gap is measured under a triangle, each side of which takes this share of the spacing. That
/// keeps it clear of the harmonics on either side.
constexpr double kGapSlope = 0.3;

}  // namespace

Envelope::Envelope(double rate)
    : cells_(static_cast<std::size_t>(std::min(rate / 2, kEnvelopeTopHz) / kCellHz) + 3),
      curves_(2, cells_.size()) {}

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
  trace_curve(spacing, lowest, 1, kHarmonicSlope, {curves_[0], curves_.length()});
  // Where the harmonics are too close to have gaps between them, the two curves are the same.
  std::copy_n(curves_[0], curves_.length(), curves_[1]);
  if (spacing_hz < kLeastWidthHz) return;
  const auto cells_with_gaps =
      std::min(static_cast<std::size_t>(spacing / kLeastWidthShare), curves_.length());
  trace_curve(spacing, lowest - spacing / 2, kGapSlope, kGapSlope, {curves_[1], cells_with_gaps});
}

/// The mean power per Hz, in dB, under a trapezium that is centred on `position` and `width` wide
/// at half its height, and whose sides are each `slope` wide. All three are in cells.
float Envelope::density_db(double position, double width, double slope) const {
  const auto sums_at = [&](double at) {
    if (at < 0) return cells_[0] - at * total_;
    const auto cell = static_cast<std::size_t>(static_cast<int>(at));
    if (cell + 1 >= cells_.size()) return 0.0;
    return cells_[cell] + (at - static_cast<int>(at)) * (cells_[cell + 1] - cells_[cell]);
  };
  const double outer = (width + slope) / 2;
  const double inner = (width - slope) / 2;
  const double power = sums_at(position - outer) - sums_at(position - inner) -
                       sums_at(position + inner) + sums_at(position + outer);
  const double floor = 1e-13 * total_ + 1e-30;
  constexpr float kDbPerOctave = 3.0103F;
  return kDbPerOctave *
         std::log2(static_cast<float>(std::max(power / (width * slope), floor) / kCellHz));
}

/// Measures the density at cell `first` and at every `spacing` cells above it, and fills `curve`
/// with straight lines between those points. The two shares give the trapezium's shape. Where the
/// spacing is under the least width, the points lie that width apart, which gives a smooth curve.
void Envelope::trace_curve(double spacing, double first, double width_share, double slope_share,
                           std::span<float> curve) const {
  const int count = static_cast<int>(curve.size());
  double next = bounded<double>(first, 1, count);
  double from = -1;
  float from_db = 0;
  for (int k = 0; k < count;) {
    const double least = std::max(kLeastWidthHz / kCellHz, kLeastWidthShare * next);
    const float db = least > spacing
                         ? density_db(next, least, least)
                         : density_db(next, width_share * spacing, slope_share * spacing);
    const float slope = k == 0 ? 0 : (db - from_db) / static_cast<float>(next - from);
    const auto position = static_cast<float>(next);
    for (const int end = std::min(static_cast<int>(next) + 1, count); k < end; ++k)
      curve[static_cast<std::size_t>(k)] = db + slope * (static_cast<float>(k) - position);
    from = next;
    from_db = db;
    next += std::max(least, spacing);
  }
}

}  // namespace hpshift
