// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cmath>
#include <cstddef>

#include "support/numbers.h"

namespace hpshift {

/// Smooths a control, such as a gain, so that it changes without a click. Targets go in, and a
/// value for each frame comes out. It is a linear ramp to each new target, followed by a one-pole
/// low-pass filter that rounds off the corners.
class Ramp {
 public:
  /// No ramp is shorter than this.
  static constexpr double kLeastSeconds = 0.02;

  explicit Ramp(double rate)
      : least_frames_(kLeastSeconds * rate), rounding_(smoothing(1 / rate, kRoundingSeconds)) {}

  /// Sets the value at once, with no ramp.
  void jump(double value) noexcept { target_ = line_ = value_ = value; }

  /// Starts a ramp to `target` that lasts `frames`, or kLeastSeconds if that is longer. Repeating
  /// the present target changes nothing.
  void head_for(double target, double frames = 0) noexcept {
    if (target == target_) return;
    target_ = target;
    step_ = std::abs(target - line_) / std::max(frames, least_frames_);
  }

  /// Whether the value has reached its target.
  bool settled() const { return value_ == target_; }
  bool rests_at(double value) const { return settled() && value_ == value; }

  /// Moves on by one frame, and returns the value.
  double next() noexcept {
    line_ = approach(line_, target_, step_);
    value_ += rounding_ * (line_ - value_);
    if (std::abs(target_ - value_) < kArrived) value_ = line_;
    return value_;
  }

  /// Moves on by `count` frames, and writes the value at each.
  void fill(float* values, std::size_t count) noexcept {
    if (settled()) {
      std::fill_n(values, count, static_cast<float>(value_));
    } else {
      std::generate_n(values, count, [this] { return static_cast<float>(next()); });
    }
  }

 private:
  /// The time constant of the filter that rounds the corners.
  static constexpr double kRoundingSeconds = 0.001;
  /// The filter would never quite arrive, so within this distance of the target it is skipped.
  static constexpr double kArrived = 1e-7;

  double least_frames_;
  /// The coefficient of that filter.
  double rounding_;
  double target_ = 0;
  /// The linear ramp, before the filter.
  double line_ = 0;
  double value_ = 0;
  /// How far the linear ramp moves in a frame.
  double step_ = 0;
};

}  // namespace hpshift
