// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/lfo.h"

#include <cstdint>

#include "support/numbers.h"

namespace hpshift {
namespace {

/// The sample-and-hold shape: a level from -1 to 1 that is a hash of the cycle's number, so that it
/// is the same after a seek.
double random_level(double cycle) {
  constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  auto bits = static_cast<std::uint64_t>(static_cast<std::int64_t>(cycle)) + 1;
  for (int round = 0; round < 3; ++round) bits = (bits ^ bits >> 29) * kGoldenRatio;
  return std::ldexp(static_cast<double>(bits >> 11), -52) - 1;
}

/// The waveform, from -1 to 1, after this many cycles. At the start of a cycle the sine, the
/// triangle and the saw rise through zero, and the square jumps to 1.
double shape_at(LfoShape shape, double cycles) {
  const double phase = wrap_turns(cycles);
  switch (shape) {
    case LfoShape::kSine:
      return std::sin(kTwoPi * phase);
    case LfoShape::kTriangle:
      return 1 - 4 * std::abs(wrap_turns(phase - 0.25));
    case LfoShape::kSaw:
      return 2 * phase;
    case LfoShape::kSquare:
      return phase >= 0 ? 1 : -1;
    case LfoShape::kRandom:
      return random_level(std::floor(cycles));
  }
  return 0;
}

}  // namespace

double Lfo::offset_hz(const Settings& settings, double stream_seconds) noexcept {
  if (settings.lfo_depth_hz == 0) {
    reset();
    return 0;
  }
  // A new rate goes on from the phase that the old one had reached.
  if (rate_hz_ != 0) cycles_at_zero_ += (rate_hz_ - settings.lfo_rate_hz) * stream_seconds;
  rate_hz_ = settings.lfo_rate_hz;
  return settings.lfo_depth_hz *
         shape_at(settings.lfo_shape, cycles_at_zero_ + rate_hz_ * stream_seconds);
}

}  // namespace hpshift
