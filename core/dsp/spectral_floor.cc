// SPDX-License-Identifier: GPL-2.0-or-later

#include "dsp/spectral_floor.h"

#include "simd/kernels.h"

namespace hpshift {

SpectralFloor::SpectralFloor(std::size_t bins) : level_db_(1, bins), running_sum_(1, bins) {}

void SpectralFloor::measure(std::span<const float> power) noexcept {
  simd::kernels().decibels(power.data(), level_db_[0], power.size());
  // Each four bins are first summed among themselves, so that only one addition in four has to wait
  // for the running total.
  const float* level = level_db_[0];
  float* sums = running_sum_[0];
  float total = 0;
  for (std::size_t k = 0; k < power.size(); k += 4) {
    const float two = level[k] + level[k + 1];
    const float three = two + level[k + 2];
    sums[k] = total + level[k];
    sums[k + 1] = total + two;
    sums[k + 2] = total + three;
    sums[k + 3] = total += three + level[k + 3];
  }
}

}  // namespace hpshift
