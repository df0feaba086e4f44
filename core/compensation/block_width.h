#pragma once

#include "transform/spectra.h"

namespace hpshift {

/// Holds the side of the first two channels, over their mid, to what it is in the input. Resonators
/// overshoot most on what is loudest, and that is mostly in the middle.
class BlockWidth {
 public:
  explicit BlockWidth(double block_seconds) : step_(smoothing(block_seconds, kSeconds)) {}

  void reset() noexcept {
    wanted_ = made_ = {};
    gain_ = 1;
  }

  bool rests() const { return std::abs(gain_ - 1) < 1e-4F; }

  void listen(const ComplexPlanes& input) noexcept {
    if (input.channels() > 1) follow(wanted_, input);
  }

  void apply(ComplexPlanes& signal) noexcept {
    if (signal.channels() < 2) return;
    follow(made_, signal);
    const double wanted = wanted_.side * made_.mid;
    const double made = made_.side * wanted_.mid;
    const double ratio = made > 0 ? std::clamp(std::sqrt(wanted / made), 1 / kRange, kRange) : 1;
    gain_ += kGainStepsPerMeanStep * step_ * (static_cast<float>(ratio) - gain_);
    const float extra = (gain_ - 1) / 2;
    const auto widen = [&](float* left, float* right) {
      for (std::size_t n = 0; n < signal.length(); ++n) {
        const float side = extra * (left[n] - right[n]);
        left[n] += side;
        right[n] -= side;
      }
    };
    widen(signal[0].re, signal[1].re);
    widen(signal[0].im, signal[1].im);
  }

 private:
  /// The energies are means over the first. The gain follows them over the second, which keeps the
  /// corners at the ends of the blocks out of the sound.
  static constexpr double kSeconds = 0.3;
  static constexpr float kGainStepsPerMeanStep = 4;
  static constexpr double kRange = 1.4;

  struct Energies {
    double mid = 0;
    double side = 0;
  };

  void follow(Energies& mean, const ComplexPlanes& signal) const {
    const auto re = simd::kernels().sum_and_difference(signal[0].re, signal[1].re, signal.length());
    const auto im = simd::kernels().sum_and_difference(signal[0].im, signal[1].im, signal.length());
    mean.mid += step_ * (re[0] + im[0] - mean.mid);
    mean.side += step_ * (re[1] + im[1] - mean.side);
  }

  float step_;
  Energies wanted_;
  Energies made_;
  float gain_ = 1;
};

}  // namespace hpshift
