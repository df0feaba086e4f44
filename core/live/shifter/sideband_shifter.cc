// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/shifter/sideband_shifter.h"

namespace hpshift {
namespace {

/// What lies below this frequency counts as DC. Shifted, an offset would become a steady whistle.
constexpr double kDcCutoffHz = 5;
/// The time constant of a one-pole filter with that cutoff.
constexpr double kDcSeconds = 1 / (kTwoPi * kDcCutoffHz);

}  // namespace

SidebandShifter::SidebandShifter(Format format, std::size_t block_frames)
    : rate_(format.rate),
      block_frames_(block_frames),
      dc_step_(smoothing(1 / rate_, kDcSeconds)),
      dc_block_step_(smoothing(static_cast<double>(block_frames) / rate_, kDcSeconds)),
      input_hilbert_(format.rate, format.channels, block_frames),
      output_hilbert_(format.rate, format.channels, block_frames),
      dc_filters_(format.channels),
      dc_(format.channels, block_frames),
      in_phase_gain_(format.rate),
      quadrature_gain_(format.rate),
      curves_(2, block_frames),
      carrier_(1, block_frames) {}

void SidebandShifter::reset() noexcept {
  input_hilbert_.reset();
  output_hilbert_.reset();
  std::ranges::fill(dc_filters_, DcFilter{});
  phase_ = {};
  started_ = false;
}

void SidebandShifter::make_analytic(const Planes& input, ComplexPlanes& signal) noexcept {
  for (std::size_t c = 0; c < input.count(); ++c) {
    DcFilter& poles = dc_filters_[c];
    const double last_dc = poles.back();
    double mean = remove_dc(input[c], poles.front(), signal[c].re);
    std::copy_n(signal[c].re, block_frames_, signal[c].im);
    // What is left after the first pole is slow enough to be filtered once for each block.
    for (double& pole : std::span(poles).subspan(1)) mean = pole += dc_block_step_ * (mean - pole);
    const auto from = static_cast<float>(last_dc);
    const auto slope = static_cast<float>((mean - last_dc) / static_cast<double>(block_frames_));
    float* dc = dc_[c];
    for (int n = 0; n < static_cast<int>(block_frames_); ++n)
      dc[n] = from + slope * static_cast<float>(n);
    // A state under this is set to zero. The filters' tails would take minutes to get there.
    constexpr double kNegligible = 1e-20;
    if (std::abs(poles.front()) + std::abs(poles.back()) < kNegligible) poles = {};
  }
  input_hilbert_.process(signal);
}

/// A DC blocker: writes a block of the input minus its low-passed self, scaled to a gain of 1 at
/// Nyquist. `pole` is the state of the low-pass filter. Returns that state's mean over the block.
double SidebandShifter::remove_dc(const float* input, double& pole, float* output) const {
  const double step = dc_step_;
  const double kept = 1 - step;
  const double gain = 1 - step / 2;
  double now = pole;
  double sum = 0;
  // The recursion is unrolled to two frames a step, which halves its chain of dependent operations.
  for (std::size_t n = 0; n < block_frames_; n += 2) {
    const double first = input[n];
    const double second = input[n + 1];
    output[n] = static_cast<float>(gain * (first - now));
    output[n + 1] = static_cast<float>(gain * (second - step * first - kept * now));
    now = square(kept) * now + step * (kept * first + second);
    sum += now;
  }
  pole = now;
  return 2 * sum / static_cast<double>(block_frames_);
}

/// Fills `carrier_` with a block of exp(2 pi i hz t). With `may_return_to_zero` and no shift, the
/// phase that an earlier shift has left drifts back to zero.
void SidebandShifter::make_carrier(double hz, bool may_return_to_zero) {
  // The time constant with which the frequency follows `hz`. A step in the frequency would be a
  // corner in the phase, and that clicks.
  constexpr double kCarrierSmoothingSeconds = 0.001;
  const double smoothing_step = smoothing(1 / rate_, kCarrierSmoothingSeconds);
  const auto frames = static_cast<double>(block_frames_);
  const double first = phase_.turns();
  const double step = phase_.advance(hz, frames / rate_, may_return_to_zero) / frames;
  float* turns = curves_[0];
  for (int n = 0; n < static_cast<int>(block_frames_); ++n)
    turns[n] = static_cast<float>(wrap_turns(first + step * n));
  // While the frequency is on its way, the phase falls behind that of a carrier at `hz`.
  const std::size_t smoothed_frames = smoothed_hz_ != hz ? block_frames_ : 0;
  double lag = 0;
  for (std::size_t n = 0; n < smoothed_frames; ++n) {
    turns[n] = static_cast<float>(wrap_turns(turns[n] + lag));
    lag += (smoothed_hz_ - hz) / rate_;
    smoothed_hz_ += smoothing_step * (hz - smoothed_hz_);
  }
  phase_.advance(lag, 1, false);
  if (std::abs(smoothed_hz_ - hz) < 1e-6) smoothed_hz_ = hz;
  simd::kernels().phasors(curves_[0], carrier_[0], block_frames_);
}

void SidebandShifter::shift(ComplexPlanes& signal, const Guide& guide, Planes& output) noexcept {
  const double hz = guide.shift_hz;
  // What the carrier takes across 0 Hz or Nyquist has a negative frequency afterwards. The real
  // part alone reflects it back. Half the difference of the two Hilbert branches drops it instead.
  // A shift of Nyquist or more leaves nothing in range, and would wrap round to positive
  // frequencies again, so then both gains are 0.
  const bool reflect = guide.edges == Edges::kReflect;
  const double quadrature = reflect || std::abs(hz) >= rate_ / 2 ? 0 : 0.5;
  const double in_phase = reflect ? 1 : quadrature;
  if (!started_) {
    in_phase_gain_.jump(in_phase);
    quadrature_gain_.jump(quadrature);
    smoothed_hz_ = hz;
    started_ = true;
  }
  if (hz != 0 || smoothed_hz_ != 0 || phase_.turns() != 0) {
    make_carrier(hz, guide.plain_shift);
    for (std::size_t c = 0; c < signal.channels(); ++c)
      simd::kernels().rotate(signal[c], carrier_[0], signal[c], block_frames_);
  }
  in_phase_gain_.head_for(in_phase);
  quadrature_gain_.head_for(quadrature);
  in_phase_gain_.fill(curves_[0], block_frames_);
  quadrature_gain_.fill(curves_[1], block_frames_);

  output_hilbert_.process(signal);
  for (std::size_t c = 0; c < signal.channels(); ++c) {
    const simd::Split z = signal[c];
    for (std::size_t n = 0; n < block_frames_; ++n) {
      output[c][n] = curves_[0][n] * z.re[n] - curves_[1][n] * z.im[n] + dc_[c][n];
    }
  }
}

}  // namespace hpshift
