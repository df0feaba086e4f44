// SPDX-License-Identifier: GPL-2.0-or-later

#include "compensation/width.h"

namespace hpshift {
namespace {

/// The time constant over which the vocoder's width is measured.
constexpr double kFrameWidthSeconds = 0.76;
/// The gain of the vocoder's controller: a side that is 1% too weak asks for 6% of widening. It is
/// high because the widening reaches only what is both diffuse and unsteady.
constexpr double kWideningPerDeficit = 6;
/// The vocoder widens or narrows a note by no more than this share.
constexpr double kMostWidening = 0.6;

/// The time constant over which the live engine's width is measured.
constexpr double kBlockWidthSeconds = 0.3;
/// The time constant with which the side gain follows that measurement. Without it the gain would
/// step at every block.
constexpr double kSideGainSeconds = 0.075;
/// The side is raised or lowered by no more than this factor, which is 3 dB.
constexpr double kMostSideGain = 1.4;
/// The width of the final output is measured over this long, and fed back into the gain. The quick
/// measurement lags behind the sound, and alone it leaves some songs 0.8 dB too narrow.
constexpr double kFeedbackSeconds = 2;

}  // namespace

void WidthMeter::average(Energies& mean, const float* left, const float* right,
                         std::size_t frames) const {
  const auto [mid, side] = simd::kernels().sum_and_difference(left, right, frames);
  mean.mid += smoothing_ * (mid - mean.mid);
  mean.side += smoothing_ * (side - mean.side);
}

double WidthMeter::side_deficit() const noexcept {
  const double divisor = output_.side * input_.mid;
  return divisor > 0 ? input_.side * output_.mid / divisor : 1;
}

FrameWidth::FrameWidth(double hop_seconds) : meter_(hop_seconds, kFrameWidthSeconds) {}

void FrameWidth::compare(const SampleQueue& input, Frame first, const SampleQueue& output,
                         std::size_t frames) noexcept {
  if (input.channels() < 2) return;
  const Frame start = output.end() - static_cast<Frame>(frames);
  meter_.add_input(input.at(0, first, frames), input.at(1, first, frames), frames);
  meter_.add_output(output.at(0, start, frames), output.at(1, start, frames), frames);
}

float FrameWidth::widening() const noexcept {
  // Near a deficit of 1 this equals its natural logarithm, and it stays between -2 and 2.
  const double log_deficit = 2 - 4 / (meter_.side_deficit() + 1);
  return static_cast<float>(
      std::clamp(kWideningPerDeficit * log_deficit, -kMostWidening, kMostWidening));
}

BlockWidth::BlockWidth(double block_seconds)
    : meter_(block_seconds, kBlockWidthSeconds),
      feedback_meter_(block_seconds, kFeedbackSeconds),
      smoothing_(smoothing(block_seconds, kSideGainSeconds)) {}

void BlockWidth::reset() noexcept {
  meter_.reset();
  feedback_meter_.reset();
  gain_ = 1;
}

void BlockWidth::measure_input(const ComplexPlanes& input) noexcept {
  if (input.channels() < 2) return;
  meter_.add_input(input[0].re, input[1].re, input.length());
  feedback_meter_.add_input(input[0].re, input[1].re, input.length());
}

void BlockWidth::measure_output(const ComplexPlanes& output) noexcept {
  if (output.channels() > 1)
    feedback_meter_.add_output(output[0].re, output[1].re, output.length());
}

void BlockWidth::apply(ComplexPlanes& signal) noexcept {
  if (signal.channels() < 2) return;
  meter_.add_output(signal[0].re, signal[1].re, signal.length());
  const double wanted =
      std::clamp(std::sqrt(meter_.side_deficit()) * square(feedback_meter_.side_deficit()),
                 1 / kMostSideGain, kMostSideGain);
  gain_ += smoothing_ * (static_cast<float>(wanted) - gain_);
  const float extra = (gain_ - 1) / 2;
  for (const auto& [left, right] :
       {std::pair{signal[0].re, signal[1].re}, {signal[0].im, signal[1].im}}) {
    for (std::size_t n = 0; n < signal.length(); ++n) {
      const float side = extra * (left[n] - right[n]);
      left[n] += side;
      right[n] -= side;
    }
  }
}

}  // namespace hpshift
