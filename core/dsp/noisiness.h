// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "dsp/spectral_floor.h"
#include "engine/partial.h"

namespace hpshift {

/// Tells tones from noise. A list of partials and the spectrum that they lie in go in, and a rating
/// for each partial comes out.
///
/// The measure is a partial's prominence: how many dB its peak stands above the mean level of the
/// bins beside it. That is averaged with the prominence that the partial had before, since a peak
/// of noise is seldom high twice running.
class Noisiness {
 public:
  Noisiness(std::size_t capacity, std::size_t bins, double bin_hz);

  /// Takes in the power of each bin of a new spectrum. Until the next, the partials are rated in
  /// it.
  void measure(std::span<const float> power) noexcept { floor_.measure(power); }

  /// Call this for every hop. It returns a rating for each partial, from 0 for a tone to 1 for
  /// noise, which is valid until the next call. Unless the ratings are needed it returns none, and
  /// the next partials are then rated without their history.
  std::span<const float> rate(std::span<const Partial> partials, bool are_needed) noexcept;

 private:
  SpectralFloor floor_;
  double bins_per_hz_;
  /// In dB, for each partial of this hop.
  std::vector<float> prominence_;
  std::vector<float> last_prominence_;
  std::vector<float> noisiness_;
  bool has_history_ = false;
};

}  // namespace hpshift
