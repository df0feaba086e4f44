// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "support/numbers.h"
#include "support/planes.h"

namespace hpshift {

/// The spectral envelope of a sound, in cells of about 20 Hz. It is a line in dB through the
/// harmonics, to which the breath between them adds only its own small power. A second line runs
/// through that breath.
class Envelope {
 public:
  explicit Envelope(double rate);

  void clear() noexcept;
  void add(double hz, float power) noexcept {
    const double place = bounded(hz / kCellHz, 0.0, static_cast<double>(cells_.size() - 2));
    const auto cell = static_cast<std::size_t>(static_cast<int>(place));
    const double above = power * (place - static_cast<int>(place));
    cells_[cell] += power - above;
    cells_[cell + 1] += above;
  }
  /// `spacing_hz` lies between the harmonics. Under the first, at `lowest_hz`, the lines are level.
  void trace(double spacing_hz, double lowest_hz) noexcept;

  /// The power for each Hz.
  float harmonics_db(double hz) const { return read(lines_[0], hz); }
  float breath_db(double hz) const { return read(lines_[1], hz); }

 private:
  static constexpr double kCellHz = 21.5;

  float read(const float* line, double hz) const {
    const auto place =
        static_cast<float>(bounded(hz / kCellHz, 0.0, static_cast<double>(lines_.length() - 2)));
    const int cell = static_cast<int>(place);
    return line[cell] + (place - static_cast<float>(cell)) * (line[cell + 1] - line[cell]);
  }
  float density_db(double place, double width, double slope) const;
  void trace_line(double spacing, double first, double width_share, double slope_share,
                  std::span<float> line) const;

  /// The power in each cell. Tracing leaves in its place the sum of the sums of the power above it.
  std::vector<double> cells_;
  double total_ = 0;
  Planes lines_;
};

}  // namespace hpshift
