// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/shifter/sideband_shifter.h"

namespace hpshift {
namespace {

constexpr double kDcHz = 5;
constexpr double kDcSeconds = 1 / (kTwoPi * kDcHz);

}  // namespace

SidebandShifter::SidebandShifter(Format format, std::size_t block_frames)
    : rate_(format.rate),
      block_frames_(block_frames),
      dc_step_(smoothing(1 / rate_, kDcSeconds)),
      dc_block_step_(smoothing(static_cast<double>(block_frames) / rate_, kDcSeconds)),
      analytic_(format.rate, format.channels, block_frames),
      one_sided_(format.rate, format.channels, block_frames),
      dc_filters_(format.channels),
      dc_(format.channels, block_frames),
      in_phase_(format.rate),
      quadrature_(format.rate),
      curves_(2, block_frames),
      carrier_(1, block_frames) {}

void SidebandShifter::reset() noexcept {
  analytic_.reset();
  one_sided_.reset();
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
    // Left alone, the tails of the filters would go on for minutes before they reached zero.
    constexpr double kGone = 1e-20;
    if (std::abs(poles.front()) + std::abs(poles.back()) < kGone) poles = {};
  }
  analytic_.process(signal);
}

/// Returns the mean of the pole over the block.
double SidebandShifter::remove_dc(const float* input, double& pole, float* output) const {
  const double step = dc_step_;
  const double kept = 1 - step;
  const double gain = 1 - step / 2;
  double now = pole;
  double sum = 0;
  // Two frames at a time halve the wait for the pole.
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

void SidebandShifter::make_carrier(double hz, bool may_home) {
  // The frequency bends towards a new value rather than jumps: a corner in the phase is a click.
  constexpr double kBendSeconds = 0.001;
  const double bend = smoothing(1 / rate_, kBendSeconds);
  const auto frames = static_cast<double>(block_frames_);
  const double first = phase_.turns();
  const double step = phase_.advance(hz, frames / rate_, may_home) / frames;
  float* turns = curves_[0];
  for (int n = 0; n < static_cast<int>(block_frames_); ++n)
    turns[n] = static_cast<float>(wrap_turns(first + step * n));
  const std::size_t bent_frames = bent_hz_ != hz ? block_frames_ : 0;
  double lag = 0;
  for (std::size_t n = 0; n < bent_frames; ++n) {
    turns[n] = static_cast<float>(wrap_turns(turns[n] + lag));
    lag += (bent_hz_ - hz) / rate_;
    bent_hz_ += bend * (hz - bent_hz_);
  }
  phase_.advance(lag, 1, false);
  if (std::abs(bent_hz_ - hz) < 1e-6) bent_hz_ = hz;
  simd::kernels().phasors(curves_[0], carrier_[0], block_frames_);
}

void SidebandShifter::shift(ComplexPlanes& signal, const Guide& guide, Planes& output) noexcept {
  const double hz = guide.shift_hz;
  // Whatever crosses either edge now has a negative frequency. The real part reflects it, and the
  // second filter drops it. A shift of Nyquist or more would bring it round to the other side
  // again.
  const bool reflect = guide.edges == Edges::kReflect;
  const double quadrature = reflect || std::abs(hz) >= rate_ / 2 ? 0 : 0.5;
  const double in_phase = reflect ? 1 : quadrature;
  if (!started_) {
    in_phase_.jump(in_phase);
    quadrature_.jump(quadrature);
    bent_hz_ = hz;
    started_ = true;
  }
  if (hz != 0 || bent_hz_ != 0 || phase_.turns() != 0) {
    make_carrier(hz, guide.plain_shift);
    for (std::size_t c = 0; c < signal.channels(); ++c)
      simd::kernels().rotate(signal[c], carrier_[0], signal[c], block_frames_);
  }
  in_phase_.head_for(in_phase);
  quadrature_.head_for(quadrature);
  in_phase_.fill(curves_[0], block_frames_);
  quadrature_.fill(curves_[1], block_frames_);

  one_sided_.process(signal);
  for (std::size_t c = 0; c < signal.channels(); ++c) {
    const simd::Split z = signal[c];
    for (std::size_t n = 0; n < block_frames_; ++n) {
      output[c][n] = curves_[0][n] * z.re[n] - curves_[1][n] * z.im[n] + dc_[c][n];
    }
  }
}

}  // namespace hpshift
