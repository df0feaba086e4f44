// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "dsp/spectral_floor.h"
#include "engine/partial.h"

namespace hpshift {

/// Tells tones from noise by how far each partial stands above the spectrum around it.
class Noisiness {
 public:
  Noisiness(std::size_t capacity, double bin_hz);

  /// 0 for a tone and 1 for noise, for each partial.
  std::span<const float> rate(std::span<const Partial> partials,
                              const SpectralFloor& floor) noexcept;

  /// For a hop in which rate() is not called.
  void forget() noexcept { known_ = false; }

 private:
  double bins_per_hz_;
  std::vector<float> prominence_;
  std::vector<float> last_prominence_;
  std::vector<float> noisiness_;
  bool known_ = false;
};

}  // namespace hpshift
