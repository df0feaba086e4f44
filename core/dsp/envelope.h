// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "support/numbers.h"
#include "support/planes.h"

namespace hpshift {

/// The spectral envelope of a list of partials. Partials go in through add(), and after trace() the
/// level can be read at any frequency.
///
/// The envelope is a curve that joins the levels of the harmonics by straight lines in dB, as in
/// Paul's SEEVOC estimator (1981). Each point is the mean power density over one spacing of the
/// harmonics, so the noise between them adds only its own small power. A second curve joins the
/// gaps between the harmonics, and so gives the level of that noise, which in a voice is breath.
class Envelope {
 public:
  explicit Envelope(double rate);

  /// Removes all partials. It has to come between one trace() and the next add().
  void clear() noexcept;
  /// Adds a partial, whose power is shared between the two nearest cells.
  void add(double hz, float power) noexcept {
    const double position = bounded(hz / kCellHz, 0.0, static_cast<double>(cells_.size() - 2));
    const auto cell = static_cast<std::size_t>(static_cast<int>(position));
    const double above = power * (position - static_cast<int>(position));
    cells_[cell] += power - above;
    cells_[cell + 1] += above;
  }
  /// Works out both curves, for harmonics that lie `spacing_hz` apart from `lowest_hz` up. Below
  /// the lowest harmonic the curves are flat.
  void trace(double spacing_hz, double lowest_hz) noexcept;

  /// The power per Hz, in dB, on the curve through the harmonics.
  float harmonics_db(double hz) const { return interpolate(curves_[0], hz); }
  /// The power per Hz, in dB, on the curve through the gaps between the harmonics.
  float breath_db(double hz) const { return interpolate(curves_[1], hz); }

 private:
  /// The frequency axis is divided into cells of this width.
  static constexpr double kCellHz = 21.5;

  float interpolate(const float* curve, double hz) const {
    const auto position =
        static_cast<float>(bounded(hz / kCellHz, 0.0, static_cast<double>(curves_.length() - 2)));
    const int cell = static_cast<int>(position);
    return curve[cell] + (position - static_cast<float>(cell)) * (curve[cell + 1] - curve[cell]);
  }
  float density_db(double position, double width, double slope) const;
  void trace_curve(double spacing, double first, double width_share, double slope_share,
                   std::span<float> curve) const;

  /// Before trace(), the power in each cell. Afterwards, that power summed twice from the top down,
  /// from which the sum under any trapezium takes four look-ups.
  std::vector<double> cells_;
  /// The power of all partials.
  double total_ = 0;
  /// The curve through the harmonics, and the one through the gaps, in dB for each cell.
  Planes curves_;
};

}  // namespace hpshift
