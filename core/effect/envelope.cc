#include "effect/envelope.h"

#include <cmath>

#include "effect/durations.h"

namespace hpshift {
namespace {

constexpr std::size_t kCellsAt44100 = 1024;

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
    : cell_hz_(rate / 2 / static_cast<double>(frames_at(rate, kCellsAt44100))),
      power_(frames_at(rate, kCellsAt44100) + 2),
      sums_(power_.size()),
      lines_(2, power_.size()) {}

void Envelope::clear() noexcept {
  std::ranges::fill(power_, 0.0);
}

void Envelope::trace(double spacing_hz, double lowest_hz) noexcept {
  // The sums run down from the top, where the power is least, so that rounding does not drown it.
  double sum = 0;
  double sum_of_sums = 0;
  for (std::size_t k = power_.size(); k-- > 0; sum += power_[k]) sums_[k] = sum_of_sums += sum;
  total_ = sum;
  const double spacing = spacing_hz / cell_hz_;
  const double lowest = lowest_hz / cell_hz_;
  trace_line(spacing, lowest, 1, kHarmonicSlope, lines_[0]);
  trace_line(spacing, lowest - spacing / 2, kGapSlope, kGapSlope, lines_[1]);
}

/// The mean under a trapezium, which is `width` cells wide at half its height.
float Envelope::density_db(double place, double width, double slope) const {
  const auto sums_at = [&](double at) {
    if (at < 0) return sums_[0] - at * total_;
    const auto cell = static_cast<std::size_t>(static_cast<int>(at));
    if (cell + 1 >= sums_.size()) return 0.0;
    return sums_[cell] + (at - static_cast<int>(at)) * (sums_[cell + 1] - sums_[cell]);
  };
  const double outer = (width + slope) / 2;
  const double inner = (width - slope) / 2;
  const double power = sums_at(place - outer) - sums_at(place - inner) - sums_at(place + inner) +
                       sums_at(place + outer);
  const double floor = 1e-13 * total_ + 1e-30;
  return 10 * std::log10(static_cast<float>(std::max(power / (width * slope), floor) / cell_hz_));
}

/// Where the harmonics are too close to tell apart, both lines are the same smooth one.
void Envelope::trace_line(double spacing, double first, double width_share, double slope_share,
                          float* line) const {
  const int count = static_cast<int>(lines_.length());
  double next = std::clamp<double>(first, 1, count);
  double from = 0;
  double to = -1;
  float from_db = 0;
  float to_db = 0;
  for (int k = 0; k < count; ++k) {
    if (k > to) {
      const double least = std::max(kLeastWidthHz / cell_hz_, kLeastWidthShare * next);
      const bool is_smooth = least > spacing;
      const float db = is_smooth ? density_db(next, least, least)
                                 : density_db(next, width_share * spacing, slope_share * spacing);
      from_db = k == 0 ? db : to_db;
      to_db = db;
      from = to;
      to = next;
      next += is_smooth ? least / 2 : spacing;
    }
    line[k] = from_db + static_cast<float>((k - from) / (to - from)) * (to_db - from_db);
  }
}

}  // namespace hpshift
