// SPDX-License-Identifier: GPL-2.0-or-later

#include "compensation/level.h"

#include <utility>

namespace hpshift {
namespace {

/// The share of the debt that the next frame sets out to pay. This and the credit count in frames,
/// since each frame is one turn of the loop, however long it lasts.
constexpr double kInstalment = 0.8;
/// Where the unsteady share of the power is much below this, it is not asked to pay for the rest,
/// which would cost a close triad 7 dB of purity.
constexpr double kLeastShare = 0.05;
/// Bounds on the change of amplitude that pays it.
constexpr double kMostCut = -0.3;
constexpr double kMostBoost = 0.8;

/// The credit is this many frames of recent level.
constexpr double kCreditFrames = 10;
constexpr double kRecentDecay = 0.7;

/// Bounds on the gain with which the fresh layer clears the debt.
constexpr float kLeastSettling = 0.5F;
constexpr float kMostSettling = 1.5F;

/// Of each of the live engine's two poles, which keep the beats of a close chord out of the gain.
constexpr double kMeanSeconds = 0.03;
/// Its debt is paid over this long, by no more than this share of the power, and its credit is this
/// many times what that pays. The means alone come too late for attacks, and err by 1.4 dB.
constexpr double kInstalmentSeconds = 0.07;
constexpr float kMostPaid = 0.4F;
constexpr float kCredit = 40;
constexpr float kLeastGain = 0.33F;
constexpr float kMostGain = 1.6F;
constexpr float kNoPower = 1e-20F;

}  // namespace

void FrameLevel::owe(double energy) noexcept {
  debt_ += energy;
  recent_due_ = std::max(energy, kRecentDecay * recent_due_);
}

float FrameLevel::settling_gain(double own, double shared) const noexcept {
  if (own <= 0) return 1;
  const double gain = (std::sqrt(std::max(0.0, square(shared) + own * debt_)) - shared) / own;
  return std::clamp(static_cast<float>(gain), kLeastSettling, kMostSettling);
}

void FrameLevel::finish_frame(double due, PowerTally drawn) noexcept {
  debt_ = std::clamp(debt_, -kCreditFrames * recent_due_, kCreditFrames * recent_due_);
  make_up_ = 0;
  if (drawn.all > 0 && due > 0) {
    // A gain of 1 + k on a share s of the power adds about 2 k s of the due.
    const double share = drawn.unsteady / drawn.all;
    const double wanted =
        kInstalment * debt_ / due * share / (2 * (square(share) + square(kLeastShare)));
    make_up_ = static_cast<float>(std::clamp(wanted, kMostCut, kMostBoost));
  }
}

BlockLevel::BlockLevel(double block_seconds)
    : step_(smoothing(block_seconds, kMeanSeconds)),
      instalment_(smoothing(block_seconds, kInstalmentSeconds)) {}

void BlockLevel::reset() noexcept {
  due_ = made_ = {};
  gain_ = 1;
  debt_ = missed_ = 0;
}

float BlockLevel::smooth(std::array<float, 2>& poles, float power) const {
  poles[0] += step_ * (power - poles[0]);
  return poles[1] += step_ * (poles[0] - poles[1]);
}

void BlockLevel::apply(float due_power, Planes& signal) noexcept {
  const float due = smooth(due_, due_power);
  const float power = mean_power(signal);
  const float made = smooth(made_, power);
  missed_ += step_ * (due_power - square(gain_) * power - missed_);
  const float credit = kCredit * kMostPaid * due / instalment_;
  debt_ = std::clamp(debt_ + missed_, -credit, credit);
  const float paid = std::clamp(instalment_ * debt_, -kMostPaid * due, kMostPaid * due);
  const float gain =
      std::clamp(std::sqrt((due + paid + kNoPower) / (made + kNoPower)), kLeastGain, kMostGain);
  if (gain == 1 && gain_ == 1) return;
  const float from = std::exchange(gain_, gain);
  const float slope = (gain - from) / static_cast<float>(signal.length());
  const auto frames = static_cast<int>(signal.length());
  for (std::size_t r = 0; r < signal.count(); ++r) {
    float* row = signal[r];
    for (int n = 0; n < frames; ++n) row[n] *= from + slope * static_cast<float>(n);
  }
}

}  // namespace hpshift
