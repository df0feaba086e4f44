// SPDX-License-Identifier: GPL-2.0-or-later

#include "compensation/level.h"

namespace hpshift {
namespace {

// FrameLevel. Its constants count in frames and not in seconds, since each frame is one pass
// through the control loop, however long it lasts.

/// The share of the energy error that the next frame sets out to correct.
constexpr double kLoopGain = 0.8;
/// When the unsteady share of the power is much below this, the make-up fades out. So little power
/// would need a large gain to correct the whole frame, which would cost a close triad 7 dB of
/// purity.
constexpr double kLeastUnsteadyShare = 0.05;
/// The make-up lowers an amplitude by no more than this share, which is 3 dB.
constexpr double kMostCut = -0.3;
/// The make-up raises an amplitude by no more than this share, which is 5 dB.
constexpr double kMostBoost = 0.8;

/// The integrator holds no more than the energy of this many recent frames.
constexpr double kErrorLimitFrames = 10;
/// The peak that stands for the recent energy is multiplied by this each time that energy is
/// counted.
constexpr double kRecentDecay = 0.7;

/// The onset layer is lowered by 6 dB at the most, so that an error from before cannot remove a
/// hit.
constexpr float kLeastBalancingGain = 0.5F;
/// The onset layer is raised by 3.5 dB at the most.
constexpr float kMostBalancingGain = 1.5F;

// BlockLevel.

/// The time constant of each of the two poles that average a power. They keep the beats of a close
/// chord out of the gain.
constexpr double kMeanSeconds = 0.03;
/// The integral term works its error off over about this long. The means alone come too late for
/// attacks, and leave the level 1.4 dB off.
constexpr double kIntegralSeconds = 0.07;
/// The integral term changes the power by no more than this share.
constexpr float kMostCorrection = 0.4F;
/// The integrator holds up to this many times the error at which its term reaches that bound.
constexpr float kWindupLimit = 40;
/// The lowest gain, about -10 dB.
constexpr float kLeastGain = 0.33F;
/// The highest gain, about 4 dB.
constexpr float kMostGain = 1.6F;
/// Added to both powers, so that silence gives a gain of 1.
constexpr float kNoPower = 1e-20F;

}  // namespace

void FrameLevel::add_wanted(double energy) noexcept {
  energy_error_ += energy;
  recent_wanted_ = std::max(energy, kRecentDecay * recent_wanted_);
}

float FrameLevel::balancing_gain(double layer_energy, double cross_energy) const noexcept {
  if (layer_energy <= 0) return 1;
  const double gain =
      (std::sqrt(std::max(0.0, square(cross_energy) + layer_energy * energy_error_)) -
       cross_energy) /
      layer_energy;
  return std::clamp(static_cast<float>(gain), kLeastBalancingGain, kMostBalancingGain);
}

void FrameLevel::finish_frame(double wanted, PowerTally tally) noexcept {
  energy_error_ = std::clamp(energy_error_, -kErrorLimitFrames * recent_wanted_,
                             kErrorLimitFrames * recent_wanted_);
  make_up_ = 0;
  if (tally.all > 0 && wanted > 0) {
    // A gain of 1 + k on a share s of the power adds about 2 k s of the wanted energy. This solves
    // for k, with 1 / s replaced by a term that goes to 0 for a small s.
    const double share = tally.unsteady / tally.all;
    const double make_up = kLoopGain * energy_error_ / wanted * share /
                           (2 * (square(share) + square(kLeastUnsteadyShare)));
    make_up_ = static_cast<float>(std::clamp(make_up, kMostCut, kMostBoost));
  }
}

BlockLevel::BlockLevel(double block_seconds)
    : smoothing_(smoothing(block_seconds, kMeanSeconds)),
      integral_gain_(smoothing(block_seconds, kIntegralSeconds)) {}

void BlockLevel::reset() noexcept {
  wanted_ = produced_ = {};
  gain_ = 1;
  energy_error_ = power_error_ = 0;
}

float BlockLevel::smooth(std::array<float, 2>& poles, float power) const {
  poles[0] += smoothing_ * (power - poles[0]);
  return poles[1] += smoothing_ * (poles[0] - poles[1]);
}

float BlockLevel::next_gain(float wanted_power, const Planes& signal) noexcept {
  const float wanted = smooth(wanted_, wanted_power);
  const float power = mean_power(signal);
  const float produced = smooth(produced_, power);
  power_error_ += smoothing_ * (wanted_power - square(gain_) * power - power_error_);
  const float limit = kWindupLimit * kMostCorrection * wanted / integral_gain_;
  energy_error_ = std::clamp(energy_error_ + power_error_, -limit, limit);
  const float correction = std::clamp(integral_gain_ * energy_error_, -kMostCorrection * wanted,
                                      kMostCorrection * wanted);
  return gain_ = std::clamp(std::sqrt((wanted + correction + kNoPower) / (produced + kNoPower)),
                            kLeastGain, kMostGain);
}

void BlockLevel::apply(float wanted_power, Planes& signal) noexcept {
  const float from = gain_;
  const float gain = next_gain(wanted_power, signal);
  if (gain == 1 && from == 1) return;
  const float slope = (gain - from) / static_cast<float>(signal.length());
  const auto frames = static_cast<int>(signal.length());
  for (std::size_t r = 0; r < signal.count(); ++r) {
    float* row = signal[r];
    for (int n = 0; n < frames; ++n) row[n] *= from + slope * static_cast<float>(n);
  }
}

}  // namespace hpshift
