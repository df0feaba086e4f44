// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

#include "support/numbers.h"

namespace hpshift {

/// Weights by their place in the octave, in steps of ten cents from C.
class PitchCircle {
 public:
  /// `semitones` count from any C below.
  void add(double semitones, float weight) noexcept {
    cells_[static_cast<std::size_t>(nearest_whole(semitones * kSteps)) % cells_.size()] += weight;
  }
  /// Keeps a share of its own weights, and adds those of another times `gain`.
  void blend(float kept, const PitchCircle& other, float gain) noexcept;

  float total() const;
  /// The sum of the weights as phasors of their places between the semitones. Its angle gives the
  /// concert pitch, and its length is their total if all agree.
  Complex resultant() const;
  /// The length of that, over what the same peaks would give at random places.
  float significance() const;
  /// The weight on each note name, if those lie `detuning` semitones up. What is midway between two
  /// counts for neither.
  std::array<double, 12> names(double detuning) const;

 private:
  static constexpr std::size_t kSteps = 10;

  std::array<float, 12 * kSteps> cells_{};
};

}  // namespace hpshift
