#include "compensation/frame_level.h"

#include "support/numbers.h"

namespace hpshift {
namespace {

/// The share of the debt that the next frame sets out to pay.
constexpr double kInstalment = 0.8;
/// Where the unsteady share of the power is much below this, it is not asked to pay for the rest.
constexpr double kLeastShare = 0.05;
/// Bounds on the change of amplitude that pays it.
constexpr double kMostCut = -0.3;
constexpr double kMostBoost = 0.8;

/// Debt beyond this many frames of recent level is written off, so that a quiet passage does not
/// pay for a loud one.
constexpr double kCreditFrames = 10;
constexpr double kRecentDecay = 0.7;

/// Bounds on the gain with which the fresh layer clears the debt.
constexpr float kLeastSettling = 0.5F;
constexpr float kMostSettling = 1.5F;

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

}  // namespace hpshift
