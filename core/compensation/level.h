// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

#include "transform/spectra.h"

// FrameLevel and BlockLevel hold the output's energy to the input's. Both are integral
// controllers: they add up the energy that was wanted less the energy that was produced, and set a
// gain that works this error off. The integrator is limited in proportion to the recent level
// (anti-windup), so that a quiet passage is not made to correct the error of a loud one.
namespace hpshift {

/// The summed power of the partials that have been synthesised in a frame, and the part of it that
/// is unsteady.
struct PowerTally {
  float all = 0;
  float unsteady = 0;

  void count(float power, float unsteadiness) noexcept {
    all += power;
    unsteady += power * unsteadiness;
  }
};

/// Rates how unsteady a partial is, from the change of its power between two hops. The rating is 0
/// if the power holds and 1 if it fluctuates as noise does. It rises at once and falls slowly, like
/// a peak meter.
class UnsteadinessMeter {
 public:
  explicit UnsteadinessMeter(double hop_seconds)
      : decay_(1 - smoothing(hop_seconds, kReleaseSeconds)) {}

  float rate(float power, float last_power, float last_rating) const noexcept {
    const float change = (power - last_power) / (kFullChange * (power + last_power) + 1e-30F);
    return std::max(std::min(change * change, 1.0F), decay_ * last_rating);
  }

 private:
  /// The rating reaches 1 when the power changes, in one hop, by this share of the sum of the old
  /// and the new power.
  static constexpr float kFullChange = 0.3F;
  /// The time constant with which the rating falls. Without it, noise that happens to repeat its
  /// power would count as steady, and the level would err by five times as much.
  static constexpr double kReleaseSeconds = 0.104;

  float decay_;
};

/// The vocoder's level control. For each frame, the energy that was wanted and the energy that was
/// produced go in, and a make-up gain for the next frame comes out.
///
/// The overlapping frames of a steady partial are in phase, and add up to its full level. Those of
/// an unsteady partial are not, and lose some. So the make-up is applied to each partial as far as
/// it is unsteady, and steady tones are never modulated.
class FrameLevel {
 public:
  void reset() noexcept { *this = {}; }

  /// Counts energy that the output should gain.
  void add_wanted(double energy) noexcept;
  /// Counts energy that the output has gained.
  void add_produced(double energy) noexcept { energy_error_ -= energy; }

  /// The gain g that would bring the error to zero, for a layer that adds g^2 layer_energy + 2 g
  /// cross_energy to the output's energy. The onset layer is given this at once. A hit is over
  /// before the make-up can act, and when stretched it would be up to 4 dB off.
  float balancing_gain(double layer_energy, double cross_energy) const noexcept;

  /// Sets the make-up for the next frame. `wanted` is the energy that this frame should have added,
  /// and `tally` says how much of its power was unsteady, and so can take a make-up.
  void finish_frame(double wanted, PowerTally tally) noexcept;

  /// The amplitude of a wholly unsteady partial is to be multiplied by 1 plus this.
  float make_up() const { return make_up_; }

 private:
  /// The integrator: all the energy that was wanted, less all that was produced.
  double energy_error_ = 0;
  /// A decaying peak of the energy that was wanted, which sets the integrator's limit.
  double recent_wanted_ = 0;
  float make_up_ = 0;
};

/// The level control for signals that are made block by block: the live engine's, whose resonators
/// overshoot by a decibel or two when they chase an unsteady sound, and a solo whose formants are
/// changed. A block and the power that it should have go in, and the block comes out with one gain
/// applied.
///
/// The gain is the root of the mean wanted power over the mean produced power, with an integral
/// term for what those means miss.
class BlockLevel {
 public:
  explicit BlockLevel(double block_seconds);

  void reset() noexcept;
  /// The gain is back at 1, so the control can be switched off without a step.
  bool rests() const { return std::abs(gain_ - 1) < 1e-4F; }
  /// Scales one block of `signal` in place. The gain is ramped across the block.
  void apply(float wanted_power, Planes& signal) noexcept;
  /// For a caller that applies a gain of its own anyway: returns the gain that the block should
  /// have reached at its end.
  float next_gain(float wanted_power, const Planes& signal) noexcept;

 private:
  float smooth(std::array<float, 2>& poles, float power) const;

  float smoothing_;
  float integral_gain_;
  /// The wanted power less that of the output, smoothed.
  float power_error_ = 0;
  /// The integrator: the sum of `power_error_` over the blocks.
  float energy_error_ = 0;
  /// The states of the two-pole low-pass filters that give the mean wanted power and the mean
  /// produced power, which is measured before the gain.
  std::array<float, 2> wanted_{};
  std::array<float, 2> produced_{};
  float gain_ = 1;
};

}  // namespace hpshift
