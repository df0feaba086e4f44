#include "live/shifter/sideband_shifter.h"

namespace hpshift {
namespace {

constexpr double kDcHz = 5;

}  // namespace

SidebandShifter::SidebandShifter(Format format, std::size_t block_frames)
    : rate_(format.rate),
      block_frames_(block_frames),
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
  const double step = smoothing(1 / rate_, 1 / (kTwoPi * kDcHz));
  for (std::size_t c = 0; c < input.count(); ++c) {
    DcFilter poles = dc_filters_[c];
    for (std::size_t n = 0; n < block_frames_; ++n) {
      const double rest = input[c][n] - poles[0];
      for (std::size_t p = poles.size() - 1; p > 0; --p)
        poles[p] = (1 - step) * poles[p] + step * poles[p - 1];
      poles[0] = (1 - step) * poles[0] + step * input[c][n];
      signal[c].re[n] = signal[c].im[n] = static_cast<float>(rest * (1 - step / 2));
      dc_[c][n] = static_cast<float>(poles.back());
    }
    // Left alone, the tails of the filters would go on for minutes before they reached zero.
    constexpr double kGone = 1e-20;
    dc_filters_[c] = std::abs(poles.front()) + std::abs(poles.back()) < kGone ? DcFilter{} : poles;
  }
  analytic_.process(signal);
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

void SidebandShifter::shift(ComplexPlanes& signal, double hz, const Guide& guide,
                            Planes& output) noexcept {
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
  make_carrier(hz, guide.plain_shift);
  in_phase_.head_for(in_phase);
  quadrature_.head_for(quadrature);
  in_phase_.fill(curves_[0], block_frames_);
  quadrature_.fill(curves_[1], block_frames_);

  const simd::ConstSplit carrier = carrier_[0];
  for (std::size_t c = 0; c < signal.channels(); ++c) {
    const simd::Split z = signal[c];
    for (std::size_t n = 0; n < block_frames_; ++n) {
      const float re = z.re[n] * carrier.re[n] - z.im[n] * carrier.im[n];
      z.im[n] = z.re[n] * carrier.im[n] + z.im[n] * carrier.re[n];
      z.re[n] = re;
    }
  }
  one_sided_.process(signal);
  for (std::size_t c = 0; c < signal.channels(); ++c) {
    const simd::Split z = signal[c];
    for (std::size_t n = 0; n < block_frames_; ++n) {
      output[c][n] = curves_[0][n] * z.re[n] - curves_[1][n] * z.im[n] + dc_[c][n];
    }
  }
}

}  // namespace hpshift
