#pragma once

#include <array>

#include "transform/spectra.h"

namespace hpshift {

/// Holds the live engine's output to the power of its input. Resonators that chase an unsteady
/// sound overshoot, which would add a decibel or two.
class BlockLevel {
 public:
  explicit BlockLevel(double block_seconds)
      : step_(smoothing(block_seconds, kSeconds)),
        instalment_(smoothing(block_seconds, kInstalmentSeconds)) {}

  void reset() noexcept {
    due_ = made_ = {};
    gain_ = 1;
    debt_ = missed_ = 0;
  }

  /// It has nothing left to put right.
  bool rests() const { return std::abs(gain_ - 1) < 1e-4F; }

  void apply(float due_power, ComplexPlanes& signal) noexcept {
    const float due = smooth(due_, due_power);
    const float power = mean_power(signal);
    const float made = smooth(made_, power);
    missed_ += step_ * (due_power - square(gain_) * power - missed_);
    // Following alone comes too late for an attack. What it missed is owed, and paid off gently.
    const float credit = kCredit * kMostPaid * due / instalment_;
    debt_ = std::clamp(debt_ + missed_, -credit, credit);
    const float paid = std::clamp(instalment_ * debt_, -kMostPaid * due, kMostPaid * due);
    const float gain =
        std::clamp(std::sqrt((due + paid + kSilence) / (made + kSilence)), kLeastGain, kMostGain);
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
  /// A debt is paid over this long, by no more than this share of the power. What would take more
  /// than kCredit times as long is written off.
  static constexpr double kInstalmentSeconds = 0.07;
  static constexpr float kMostPaid = 0.4F;
  static constexpr float kCredit = 40;
  static constexpr float kLeastGain = 0.33F;
  static constexpr float kMostGain = 1.6F;
  static constexpr float kSilence = 1e-20F;

  float smooth(std::array<float, 2>& poles, float power) const {
    poles[0] += step_ * (power - poles[0]);
    return poles[1] += step_ * (poles[0] - poles[1]);
  }

  float step_;
  float instalment_;
  float missed_ = 0;
  float debt_ = 0;
  std::array<float, 2> due_{};
  std::array<float, 2> made_{};
  float gain_ = 1;
};

}  // namespace hpshift
