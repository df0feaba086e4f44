// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cmath>
#include <cstddef>

#include "support/numbers.h"

namespace hpshift {

/// A control that moves without a click: in a straight line to each new target, with the corners
/// rounded off.
class Ramp {
 public:
  static constexpr double kLeastSeconds = 0.02;

  explicit Ramp(double rate)
      : least_frames_(kLeastSeconds * rate), rounding_(smoothing(1 / rate, kRoundingSeconds)) {}

  void jump(double value) noexcept { target_ = line_ = value_ = value; }

  void head_for(double target, double frames = 0) noexcept {
    if (target == target_) return;
    target_ = target;
    step_ = std::abs(target - line_) / std::max(frames, least_frames_);
  }

  bool settled() const { return value_ == target_; }
  bool rests_at(double value) const { return settled() && value_ == value; }

  double next() noexcept {
    line_ = approach(line_, target_, step_);
    value_ += rounding_ * (line_ - value_);
    if (std::abs(target_ - value_) < kArrived) value_ = line_;
    return value_;
  }

  void fill(float* values, std::size_t count) noexcept {
    if (settled()) {
      std::fill_n(values, count, static_cast<float>(value_));
    } else {
      std::generate_n(values, count, [this] { return static_cast<float>(next()); });
    }
  }

 private:
  static constexpr double kRoundingSeconds = 0.001;
  static constexpr double kArrived = 1e-7;

  double least_frames_;
  double rounding_;
  double target_ = 0;
  double line_ = 0;
  double value_ = 0;
  double step_ = 0;
};

}  // namespace hpshift
