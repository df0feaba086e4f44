// SPDX-License-Identifier: GPL-2.0-or-later

// Kernels of the search for a period. See kernels.h for what each computes.

inline void decimate(const float* x, std::size_t stride, std::span<const float> taps, float* output,
                     std::size_t whole) {
  for (std::size_t n = 0; n < whole; n += lanes()) {
    Totals totals;
    for (std::size_t i = 0; i < lanes(); ++i) {
      Vector sum = all(0);
      for (std::size_t t = 0; t < taps.size(); t += lanes())
        sum = hn::MulAdd(load(x + (n + i) * stride + t), load(&taps[t]), sum);
      totals.set(i, sum);
    }
    store(totals.take(), output + n);
  }
}

inline void follow_likeness(const float* cross, const float* energy, const float* memory,
                            Planes& sums, float* likeness) {
  const Vector energy_now = all(energy[sums.length()]);
  for (std::size_t j = 0; j < sums.length(); j += lanes()) {
    const auto follow = [&](float* sum, Vector term) HWY_ATTR {
      store(hn::MulAdd(load(memory + j), load(sum), term), sum);
      return load(sum);
    };
    const Vector norm = hn::MulAdd(follow(sums[1] + j, energy_now),
                                   follow(sums[2] + j, load(energy + j)), all(1e-30F));
    store(hn::Div(follow(sums[0] + j, load(cross + j)), hn::Sqrt(norm)), likeness + j);
  }
}

inline FitSums fit_sums(const float* now, const float* then, std::size_t count) {
  Vector now_now = all(0), now_then = all(0), then_then = all(0);
  Vector error_slope = all(0), then_slope = all(0), slope_slope = all(0);
  const float step = 2 / static_cast<float>(count);
  for (std::size_t n = 0; n < count; n += lanes()) {
    const Vector place =
        hn::MulAdd(hn::Iota(kTag, 0), all(step), all(step * (static_cast<float>(n) + 0.5F) - 1));
    const Vector weight = hn::Max(hn::NegMulAdd(place, place, all(1)), all(0));
    const Vector x = load(now + n);
    const Vector y = load(then + n);
    const Vector slope =
        hn::MulSub(hn::Sub(load(then + n + 1), load(then + n - 1)), all(8.0F / 12),
                   hn::Mul(hn::Sub(load(then + n + 2), load(then + n - 2)), all(1.0F / 12)));
    now_now = hn::MulAdd(hn::Mul(weight, x), x, now_now);
    now_then = hn::MulAdd(hn::Mul(weight, x), y, now_then);
    then_then = hn::MulAdd(hn::Mul(weight, y), y, then_then);
    error_slope = hn::MulAdd(hn::Mul(weight, slope), hn::Sub(x, y), error_slope);
    then_slope = hn::MulAdd(hn::Mul(weight, slope), y, then_slope);
    slope_slope = hn::MulAdd(hn::Mul(weight, slope), slope, slope_slope);
  }
  return {total(now_now),     total(now_then),   total(then_then),
          total(error_slope), total(then_slope), total(slope_slope)};
}
