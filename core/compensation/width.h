// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "support/sample_queue.h"
#include "transform/spectra.h"

// Controls that hold the stereo width of the output to that of the input. The width is the power of
// the side signal (left minus right) over that of the mid (left plus right), in the first two
// channels. Both engines measure it alike, and differ in what they adjust.
namespace hpshift {

/// Compares the width of two stereo signals. Blocks of the input and of the output go in, and the
/// ratio of their recent widths comes out.
class WidthMeter {
 public:
  /// A block is added every `step_seconds`, and the energies are averaged with a time constant of
  /// `seconds`.
  WidthMeter(double step_seconds, double seconds) : smoothing_(smoothing(step_seconds, seconds)) {}

  void reset() noexcept { input_ = output_ = {}; }
  void add_input(const float* left, const float* right, std::size_t frames) noexcept {
    average(input_, left, right, frames);
  }
  void add_output(const float* left, const float* right, std::size_t frames) noexcept {
    average(output_, left, right, frames);
  }

  /// The input's width over the output's. It is above 1 if the output is too narrow, and 1 if the
  /// output has no side or the input no mid.
  double side_deficit() const noexcept;

 private:
  struct Energies {
    double mid = 0;
    double side = 0;
  };

  void average(Energies& mean, const float* left, const float* right, std::size_t frames) const;

  double smoothing_;
  Energies input_;
  Energies output_;
};

/// The vocoder's width control, which is a proportional controller. A hop of input and of output go
/// in, and an amount of widening for AdditiveSynthesiser comes out.
///
/// In a diffuse sound such as reverb, the side of a note is less steady than its mid, and so loses
/// more in the overlap-add. The widening makes up for that by a larger phase difference between the
/// channels. It applies only to unsteady notes, so steady tones keep their place.
class FrameWidth {
 public:
  explicit FrameWidth(double hop_seconds);

  void reset() noexcept { meter_.reset(); }
  /// Measures `frames` samples of the input from `first` on, and the last `frames` samples of the
  /// output.
  void compare(const SampleQueue& input, Frame first, const SampleQueue& output,
               std::size_t frames) noexcept;

  /// The share by which the side of a diffuse and wholly unsteady note should grow. It is negative
  /// if the output is too wide.
  float widening() const noexcept;

 private:
  WidthMeter meter_;
};

/// The live engine's width control, which is a gain on the side signal. Resonators overshoot most
/// on what is loudest, and that is mostly in the middle, so without it the output is too narrow.
///
/// For each block, call measure_input(), apply() and measure_output() in that order.
class BlockWidth {
 public:
  explicit BlockWidth(double block_seconds);

  void reset() noexcept;
  /// The gain is back at 1, so the control can be switched off without a step.
  bool rests() const { return std::abs(gain_ - 1) < 1e-4F; }
  /// Measures the block as it comes into the engine.
  void measure_input(const ComplexPlanes& input) noexcept;
  /// Measures the processed block, and scales its side in place.
  void apply(ComplexPlanes& signal) noexcept;
  /// Measures the block as it leaves the engine, for the feedback.
  void measure_output(const ComplexPlanes& output) noexcept;

 private:
  /// Compares the input with the processed signal before the gain.
  WidthMeter meter_;
  /// Compares the input with the final output, over a longer time.
  WidthMeter feedback_meter_;
  float smoothing_;
  float gain_ = 1;
};

}  // namespace hpshift
