// SPDX-License-Identifier: GPL-2.0-or-later

#include "music/chroma.h"

#include <numeric>

namespace hpshift {

void Chroma::blend(float kept, const Chroma& other, float gain) noexcept {
  for (std::size_t c = 0; c < bins_.size(); ++c) bins_[c] = kept * bins_[c] + gain * other.bins_[c];
}

float Chroma::total() const {
  return std::reduce(bins_.begin(), bins_.end());
}

Complex Chroma::resultant() const {
  Complex sum;
  for (std::size_t step = 0; step < kBinsPerSemitone; ++step) {
    float weight = 0;
    for (std::size_t c = step; c < bins_.size(); c += kBinsPerSemitone) weight += bins_[c];
    sum += weight * phasor(static_cast<double>(step) / kBinsPerSemitone);
  }
  return sum;
}

float Chroma::significance() const {
  // A peak is what stands over the mean of the semitone around it. Peaks at random pitches would
  // add by energy, to a resultant of about the root of their summed squares.
  float around = std::reduce(bins_.begin(), bins_.begin() + kBinsPerSemitone);
  float peak_energy = 1e-30F;
  for (std::size_t c = 0; c < bins_.size(); ++c) {
    peak_energy +=
        square(bins_[(c + kBinsPerSemitone / 2) % bins_.size()] - around / kBinsPerSemitone);
    around += bins_[(c + kBinsPerSemitone) % bins_.size()] - bins_[c];
  }
  return std::abs(resultant()) / std::sqrt(peak_energy);
}

PitchClassWeights Chroma::pitch_classes(double detuning) const {
  PitchClassWeights weights{};
  for (std::size_t step = 0; step < kBinsPerSemitone; ++step) {
    const double semitones = static_cast<double>(step) / kBinsPerSemitone - detuning;
    const double nearness = square(std::cos(kPi * semitones));
    const auto first_class = static_cast<std::size_t>(nearest_whole(semitones + 12));
    for (std::size_t n = 0; n < 12; ++n)
      weights[(first_class + n) % 12] += nearness * bins_[n * kBinsPerSemitone + step];
  }
  return weights;
}

}  // namespace hpshift
