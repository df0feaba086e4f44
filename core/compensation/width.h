// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "support/sample_queue.h"
#include "transform/spectra.h"

/// Holds the side of the first two channels, over their mid, to what it is in the input. Both
/// engines measure that alike, and differ in what they change.
namespace hpshift {

class WidthMeter {
 public:
  /// The means are over `seconds`, and each step lasts `step_seconds`.
  WidthMeter(double step_seconds, double seconds) : step_(smoothing(step_seconds, seconds)) {}

  void reset() noexcept { input_ = output_ = {}; }
  void hear_input(const float* left, const float* right, std::size_t frames) noexcept {
    follow(input_, left, right, frames);
  }
  void hear_output(const float* left, const float* right, std::size_t frames) noexcept {
    follow(output_, left, right, frames);
  }

  /// The factor by which the power of the output's side is too small.
  double shortfall() const noexcept;

 private:
  struct Energies {
    double mid = 0;
    double side = 0;
  };

  void follow(Energies& mean, const float* left, const float* right, std::size_t frames) const;

  double step_;
  Energies input_;
  Energies output_;
};

/// For the vocoder. The side of a diffuse cluster is less steady than its mid, and loses more in
/// the overlap-add, so the stamper is told to draw such clusters wider. Steady tones keep their
/// place.
class FrameWidth {
 public:
  explicit FrameWidth(double hop_seconds);

  void reset() noexcept { meter_.reset(); }
  /// Compares the `frames` of input from `first` with the last as many of the output.
  void compare(const SampleQueue& input, Frame first, const SampleQueue& output,
               std::size_t frames) noexcept;

  /// The share by which the diffuse part of a wholly unsteady stamp should grow.
  float widening() const noexcept;

 private:
  WidthMeter meter_;
};

/// For the live engine. Resonators overshoot most on what is loudest, and that is mostly in the
/// middle, so the side gets a gain.
class BlockWidth {
 public:
  explicit BlockWidth(double block_seconds);

  void reset() noexcept;
  bool rests() const { return std::abs(gain_ - 1) < 1e-4F; }
  void listen(const ComplexPlanes& input) noexcept;
  void apply(ComplexPlanes& signal) noexcept;
  /// Takes in the block as it leaves.
  void check(const ComplexPlanes& output) noexcept;

 private:
  WidthMeter meter_;
  WidthMeter outcome_;
  float step_;
  float gain_ = 1;
};

}  // namespace hpshift
