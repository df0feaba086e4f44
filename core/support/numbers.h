// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <complex>
#include <numbers>

namespace hpshift {

using Complex = std::complex<float>;

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kTwoPi = 2 * kPi;

/// Wraps a phase to the range from -0.5 to 0.5. Phases are kept in turns (cycles) and not in
/// radians, since turns wrap without a rounding error.
inline double wrap_turns(double turns) {
  // Adding 1.5 * 2^52 rounds to a whole number, where std::rint would be a call on baseline x86.
  constexpr double kRounder = 6755399441055744.0;
  return turns - ((turns + kRounder) - kRounder);
}

/// exp(2 pi i turns)
inline Complex phasor(double turns) {
  return std::polar(1.0F, static_cast<float>(kTwoPi * wrap_turns(turns)));
}

/// Rises from 0 at x <= 0 to 1 at x >= 1, with no corner.
template <class T>
T smoothstep(T x) {
  x = std::clamp(x, T{0}, T{1});
  return x * x * (3 - 2 * x);
}

template <class T>
T square(T x) {
  return x * x;
}

/// A ratio of frequencies as an interval in equal-tempered semitones.
inline double semitones_in(double ratio) {
  return 12 * std::log2(ratio);
}

/// An interval in semitones as a ratio of frequencies.
inline double ratio_of(double semitones) {
  return std::exp2(semitones / 12);
}

/// Like std::clamp, but NaN gives `least`. Every number that becomes an index into a buffer goes
/// through this.
template <class T>
T bounded(T x, T least, T most) {
  return x > least ? std::min(x, most) : least;
}

/// Rounds x, which must not be negative, to the nearest integer. Unlike std::lround it is always
/// inlined.
template <class T>
int nearest_whole(T x) {
  assert(x >= 0);
  return static_cast<int>(2 * x + 1) >> 1;
}

/// Moves `value` towards `target` by `step` at most.
template <class T>
T approach(T value, T target, T step) {
  return std::clamp(target, value - step, value + step);
}

/// The coefficient c of a one-pole smoother, y += c (x - y), that has this time constant and is
/// updated once in `step_seconds`.
inline float smoothing(double step_seconds, double time_constant_seconds) {
  return static_cast<float>(-std::expm1(-step_seconds / time_constant_seconds));
}

}  // namespace hpshift
