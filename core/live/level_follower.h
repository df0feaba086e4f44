#pragma once

#include <array>

#include "transform/spectra.h"

namespace hpshift {

/// The mean power of a block of analytic signal: the summed squared amplitudes of its partials.
inline float mean_power(const ComplexPlanes& signal) {
  const simd::Run block{0, static_cast<std::int32_t>(signal.length())};
  float sum = 0;
  for (std::size_t c = 0; c < signal.channels(); ++c)
    sum += simd::kernels().cross_run(block, signal[c], signal[c]).real();
  return sum / static_cast<float>(signal.length());
}

/// Holds the live engine's output to the power of its input. Resonators that chase an unsteady
/// sound overshoot, which would add a decibel or two.
class LevelFollower {
 public:
  explicit LevelFollower(double block_seconds) : step_(smoothing(block_seconds, kSeconds)) {}

  void reset() noexcept {
    wanted_ = made_ = {};
    gain_ = 1;
  }

  void apply(float wanted_power, ComplexPlanes& signal) noexcept {
    const float wanted = smooth(wanted_, wanted_power);
    const float made = smooth(made_, mean_power(signal));
    const float gain =
        std::clamp(std::sqrt((wanted + kSilence) / (made + kSilence)), 1 / kRange, kRange);
    if (gain == 1 && gain_ == 1) return;
    const float slope = (gain - gain_) / static_cast<float>(signal.length());
    const auto frames = static_cast<int>(signal.length());
    for (std::size_t c = 0; c < signal.channels(); ++c) {
      for (float* part : {signal[c].re, signal[c].im}) {
        for (int n = 0; n < frames; ++n) part[n] *= gain_ + slope * static_cast<float>(n);
      }
    }
    gain_ = gain;
  }

 private:
  /// Of each of two poles, which keep the beats of a close chord out of the gain.
  static constexpr double kSeconds = 0.03;
  static constexpr float kRange = 1.6F;
  static constexpr float kSilence = 1e-20F;

  float smooth(std::array<float, 2>& poles, float power) const {
    poles[0] += step_ * (power - poles[0]);
    return poles[1] += step_ * (poles[0] - poles[1]);
  }

  float step_;
  std::array<float, 2> wanted_{};
  std::array<float, 2> made_{};
  float gain_ = 1;
};

}  // namespace hpshift
