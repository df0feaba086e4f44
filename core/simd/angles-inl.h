// SPDX-License-Identifier: GPL-2.0-or-later

// Angles and logarithms. See kernels.h for what each computes.
//
// Highway 1.0 has no atan2. Its sine and cosine each reduce their argument's range, which for an
// angle in turns takes one rounding for both. So all three are written here, as Taylor series.

/// atan2(im, re) in turns. The angle is found in the first octant, and then mirrored into its own.
HWY_INLINE Vector angle_turns(Vector re, Vector im) {
  const Vector x = hn::Abs(re);
  const Vector y = hn::Abs(im);
  const Vector low = hn::Min(x, y);
  const Vector high = hn::Max(hn::Max(x, y), all(1e-37F));
  // atan(r) = pi / 4 + atan((r - 1) / (r + 1)) brings the argument within tan(pi / 8) of zero,
  // where eight terms of the series are exact to 2e-8.
  const auto upper = hn::Gt(low, hn::Mul(high, all(0.41421356F)));
  const Vector r = hn::Div(hn::IfThenElse(upper, hn::Sub(low, high), low),
                           hn::IfThenElse(upper, hn::Add(low, high), high));
  const Vector minus_r2 = hn::Neg(hn::Mul(r, r));
  Vector series = all(0);
  HWY_UNROLL(8)
  for (int n = 15; n > 0; n -= 2) {
    series = hn::MulAdd(series, minus_r2, all(static_cast<float>(1 / (kTwoPi * n))));
  }
  Vector turns = hn::MulAdd(series, r, hn::IfThenElseZero(upper, all(0.125F)));
  turns = hn::IfThenElse(hn::Gt(y, x), hn::Sub(all(0.25F), turns), turns);
  turns = hn::IfThenElse(hn::Lt(re, all(0)), hn::Sub(all(0.5F), turns), turns);
  return hn::CopySign(turns, im);
}

/// The Taylor coefficients of x^n: those of the cosine where n is even, and of the sine where it is
/// odd.
constexpr std::array<float, 14> kSeries = [] {
  std::array<float, 14> series{};
  double term = 1;
  for (std::size_t n = 0; n < series.size(); ++n) {
    series[n] = static_cast<float>(term);
    term /= static_cast<double>(n + 1) * (n % 2 == 0 ? 1 : -1);
  }
  return series;
}();

/// The cosine and the sine of 2 pi turns.
HWY_INLINE void cosine_and_sine(Vector turns, Vector& cosine, Vector& sine) {
  // Whole half turns only change the sign. What is left lies within a quarter turn of zero.
  const Vector halves = hn::Round(hn::Add(turns, turns));
  const Vector x =
      hn::Mul(hn::NegMulAdd(halves, all(0.5F), turns), all(static_cast<float>(kTwoPi)));
  const Vector sign =
      hn::BitCast(kTag, hn::ShiftLeft<31>(hn::ConvertTo(hn::RebindToSigned<Tag>(), halves)));
  const Vector x2 = hn::Mul(x, x);
  cosine = all(kSeries[12]);
  sine = all(kSeries[13]);
  HWY_UNROLL(6)
  for (std::size_t n = 12; n > 0; n -= 2) {
    cosine = hn::MulAdd(cosine, x2, all(kSeries[n - 2]));
    sine = hn::MulAdd(sine, x2, all(kSeries[n - 1]));
  }
  cosine = hn::Xor(cosine, sign);
  sine = hn::Xor(hn::Mul(sine, x), sign);
}

inline void angles(ConstSplit z, float* turns, std::size_t count) {
  for (std::size_t i = 0; i < count; i += lanes()) {
    store(angle_turns(load(z.re + i), load(z.im + i)), turns + i);
  }
}

inline void phasors(const float* turns, Split z, std::size_t count) {
  for (std::size_t i = 0; i < count; i += lanes()) {
    Vector cosine, sine;
    cosine_and_sine(load(turns + i), cosine, sine);
    store(cosine, z.re + i);
    store(sine, z.im + i);
  }
}

inline void decibels(const float* power, float* level, std::size_t count) {
  for (std::size_t i = 0; i < count; i += lanes()) {
    store(hn::Mul(hn::Log10(kTag, hn::Max(load(power + i), all(1e-30F))), all(10)), level + i);
  }
}
