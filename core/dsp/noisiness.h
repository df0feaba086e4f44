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
  Noisiness(std::size_t capacity, double bin_hz);

  /// Returns a rating for each partial, from 0 for a tone to 1 for noise. The span is valid until
  /// the next call.
  std::span<const float> rate(std::span<const Partial> partials,
                              const SpectralFloor& floor) noexcept;

  /// Call this for a hop in which rate() is not called. The next partials then link to a list that
  /// this class has not seen, and are rated without their history.
  void forget() noexcept { has_history_ = false; }

 private:
  double bins_per_hz_;
  /// In dB, for each partial of this hop.
  std::vector<float> prominence_;
  std::vector<float> last_prominence_;
  std::vector<float> noisiness_;
  bool has_history_ = false;
};

}  // namespace hpshift
