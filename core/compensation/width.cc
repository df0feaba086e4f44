// SPDX-License-Identifier: GPL-2.0-or-later

#include "compensation/width.h"

namespace hpshift {
namespace {

/// The vocoder's is a proportional control, with a memory, a gain, and a bound on what it asks for.
constexpr double kFrameWidthSeconds = 0.76;
constexpr double kWideningPerShortfall = 6;
constexpr double kMostWidening = 0.6;

/// The live engine's gain follows the means over the second time, or it would step at every block.
constexpr double kBlockWidthSeconds = 0.3;
constexpr double kSideGainSeconds = 0.075;
constexpr double kMostSideGain = 1.4;
/// Those means lag, which narrows some songs by 0.8 dB. So the outcome over this long is fed back.
constexpr double kOutcomeSeconds = 2;

}  // namespace

void WidthMeter::follow(Energies& mean, const float* left, const float* right,
                        std::size_t frames) const {
  const auto [mid, side] = simd::kernels().sum_and_difference(left, right, frames);
  mean.mid += step_ * (mid - mean.mid);
  mean.side += step_ * (side - mean.side);
}

double WidthMeter::shortfall() const noexcept {
  const double made = output_.side * input_.mid;
  return made > 0 ? input_.side * output_.mid / made : 1;
}

FrameWidth::FrameWidth(double hop_seconds) : meter_(hop_seconds, kFrameWidthSeconds) {}

void FrameWidth::compare(const SampleQueue& input, Frame first, const SampleQueue& output,
                         std::size_t frames) noexcept {
  if (input.channels() < 2) return;
  const Frame made = output.end() - static_cast<Frame>(frames);
  meter_.hear_input(input.at(0, first, frames), input.at(1, first, frames), frames);
  meter_.hear_output(output.at(0, made, frames), output.at(1, made, frames), frames);
}

float FrameWidth::widening() const noexcept {
  const double share = 2 - 4 / (meter_.shortfall() + 1);
  return static_cast<float>(
      std::clamp(kWideningPerShortfall * share, -kMostWidening, kMostWidening));
}

BlockWidth::BlockWidth(double block_seconds)
    : meter_(block_seconds, kBlockWidthSeconds),
      outcome_(block_seconds, kOutcomeSeconds),
      step_(smoothing(block_seconds, kSideGainSeconds)) {}

void BlockWidth::reset() noexcept {
  meter_.reset();
  outcome_.reset();
  gain_ = 1;
}

void BlockWidth::listen(const ComplexPlanes& input) noexcept {
  if (input.channels() < 2) return;
  meter_.hear_input(input[0].re, input[1].re, input.length());
  outcome_.hear_input(input[0].re, input[1].re, input.length());
}

void BlockWidth::check(const ComplexPlanes& output) noexcept {
  if (output.channels() > 1) outcome_.hear_output(output[0].re, output[1].re, output.length());
}

void BlockWidth::apply(ComplexPlanes& signal) noexcept {
  if (signal.channels() < 2) return;
  meter_.hear_output(signal[0].re, signal[1].re, signal.length());
  const double wanted = std::clamp(std::sqrt(meter_.shortfall()) * square(outcome_.shortfall()),
                                   1 / kMostSideGain, kMostSideGain);
  gain_ += step_ * (static_cast<float>(wanted) - gain_);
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
