// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

#include "support/numbers.h"

namespace hpshift {

/// A weight for each of the twelve pitch classes, from C up.
using PitchClassWeights = std::array<double, 12>;

/// A chroma vector, or pitch class profile: a histogram of pitches with their octaves folded
/// together. Its bins are ten cents wide, so that it also shows the tuning of what went in.
class Chroma {
 public:
  /// Adds a weight at a pitch, in semitones above any C that lies below it.
  void add(double semitones, float weight) noexcept {
    bins_[static_cast<std::size_t>(nearest_whole(semitones * kBinsPerSemitone)) % bins_.size()] +=
        weight;
  }
  /// Sets each bin to `kept` times itself plus `gain` times that of `other`.
  void blend(float kept, const Chroma& other, float gain) noexcept;

  float total() const;
  /// The resultant vector of circular statistics, on a circle of one semitone: each weight is a
  /// phasor whose angle is its distance from equal temperament. The angle of the sum is the mean
  /// detuning. Its length is total() if all weights have the same detuning, and near 0 for noise.
  Complex resultant() const;
  /// The length of the resultant, over what the same peaks would give at random pitches. Well above
  /// 1, the pitches keep to a grid of semitones.
  float significance() const;
  /// Folds the bins into twelve pitch classes that lie `detuning` semitones above the nominal ones.
  /// A bin counts fully on a pitch class, and not at all midway between two.
  PitchClassWeights pitch_classes(double detuning) const;

 private:
  static constexpr std::size_t kBinsPerSemitone = 10;

  std::array<float, 12 * kBinsPerSemitone> bins_{};
};

}  // namespace hpshift
