// SPDX-License-Identifier: GPL-2.0-or-later

#include "music/pitch_circle.h"

#include <numeric>

namespace hpshift {

void PitchCircle::blend(float kept, const PitchCircle& other, float gain) noexcept {
  for (std::size_t c = 0; c < cells_.size(); ++c)
    cells_[c] = kept * cells_[c] + gain * other.cells_[c];
}

float PitchCircle::total() const {
  return std::reduce(cells_.begin(), cells_.end());
}

Complex PitchCircle::resultant() const {
  Complex sum;
  for (std::size_t step = 0; step < kSteps; ++step) {
    float weight = 0;
    for (std::size_t c = step; c < cells_.size(); c += kSteps) weight += cells_[c];
    sum += weight * phasor(static_cast<double>(step) / kSteps);
  }
  return sum;
}

float PitchCircle::significance() const {
  // A peak is what stands over the mean of the semitone around it.
  float around = std::reduce(cells_.begin(), cells_.begin() + kSteps);
  float peaks = 1e-30F;
  for (std::size_t c = 0; c < cells_.size(); ++c) {
    peaks += square(cells_[(c + kSteps / 2) % cells_.size()] - around / kSteps);
    around += cells_[(c + kSteps) % cells_.size()] - cells_[c];
  }
  return std::abs(resultant()) / std::sqrt(peaks);
}

std::array<double, 12> PitchCircle::names(double detuning) const {
  std::array<double, 12> weights{};
  for (std::size_t step = 0; step < kSteps; ++step) {
    const double place = static_cast<double>(step) / kSteps - detuning;
    const double nearness = square(std::cos(kPi * place));
    const auto first_name = static_cast<std::size_t>(nearest_whole(place + 12));
    for (std::size_t n = 0; n < 12; ++n)
      weights[(first_name + n) % 12] += nearness * cells_[n * kSteps + step];
  }
  return weights;
}

}  // namespace hpshift
