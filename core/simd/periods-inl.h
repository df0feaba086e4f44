// SPDX-License-Identifier: GPL-2.0-or-later

// Kernels of the pitch tracker. See kernels.h for what each computes.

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

inline void running_correlation(const float* cross, const float* energy, const float* memory,
                                Planes& sums, float* correlation) {
  const Vector newest_energy = all(energy[sums.length()]);
  for (std::size_t j = 0; j < sums.length(); j += lanes()) {
    const auto integrate = [&](float* sum, Vector term) HWY_ATTR {
      store(hn::MulAdd(load(memory + j), load(sum), term), sum);
      return load(sum);
    };
    const Vector norm = hn::MulAdd(integrate(sums[1] + j, newest_energy),
                                   integrate(sums[2] + j, load(energy + j)), all(1e-30F));
    store(hn::Div(integrate(sums[0] + j, load(cross + j)), hn::Sqrt(norm)), correlation + j);
  }
}

inline FitSums fit_sums(const float* current, const float* delayed, std::size_t count) {
  Vector current_squared = all(0), current_by_delayed = all(0), delayed_squared = all(0);
  Vector error_by_slope = all(0), delayed_by_slope = all(0), slope_squared = all(0);
  const float step = 2 / static_cast<float>(count);
  for (std::size_t n = 0; n < count; n += lanes()) {
    const Vector position =
        hn::MulAdd(hn::Iota(kTag, 0), all(step), all(step * (static_cast<float>(n) + 0.5F) - 1));
    const Vector weight = hn::Max(hn::NegMulAdd(position, position, all(1)), all(0));
    const Vector x = load(current + n);
    const Vector y = load(delayed + n);
    const Vector slope =
        hn::MulSub(hn::Sub(load(delayed + n + 1), load(delayed + n - 1)), all(8.0F / 12),
                   hn::Mul(hn::Sub(load(delayed + n + 2), load(delayed + n - 2)), all(1.0F / 12)));
    current_squared = hn::MulAdd(hn::Mul(weight, x), x, current_squared);
    current_by_delayed = hn::MulAdd(hn::Mul(weight, x), y, current_by_delayed);
    delayed_squared = hn::MulAdd(hn::Mul(weight, y), y, delayed_squared);
    error_by_slope = hn::MulAdd(hn::Mul(weight, slope), hn::Sub(x, y), error_by_slope);
    delayed_by_slope = hn::MulAdd(hn::Mul(weight, slope), y, delayed_by_slope);
    slope_squared = hn::MulAdd(hn::Mul(weight, slope), slope, slope_squared);
  }
  return {total(current_squared), total(current_by_delayed), total(delayed_squared),
          total(error_by_slope),  total(delayed_by_slope),   total(slope_squared)};
}

inline std::pair<Complex, float> power_around_circle(const float* x, std::size_t count) {
  // Each lane sums every lanes()-th sample, with phases that count from its own first one.
  HWY_ALIGN std::array<float, kVectorFloats> turns;    // NOLINT(*-member-init)
  HWY_ALIGN std::array<float, kVectorFloats> lane_re;  // NOLINT(*-member-init)
  HWY_ALIGN std::array<float, kVectorFloats> lane_im;  // NOLINT(*-member-init)
  store(hn::Mul(hn::Iota(kTag, 0), all(-1 / static_cast<float>(count))), turns.data());
  phasors(turns.data(), {lane_re.data(), lane_im.data()}, lanes());
  const Complex step = phasor(-static_cast<double>(lanes()) / static_cast<double>(count));

  Complex turn = 1;
  Vector re = all(0);
  Vector im = re;
  Vector sum = re;
  for (std::size_t n = 0; n < count; n += lanes(), turn *= step) {
    const Vector samples = first_lanes(count - n, load(x + n));
    const Vector power = hn::Mul(samples, samples);
    re = hn::MulAdd(power, all(turn.real()), re);
    im = hn::MulAdd(power, all(turn.imag()), im);
    sum = hn::Add(sum, power);
  }
  const Vector first_re = load(lane_re.data());
  const Vector first_im = load(lane_im.data());
  return {{total(hn::NegMulAdd(im, first_im, hn::Mul(re, first_re))),
           total(hn::MulAdd(re, first_im, hn::Mul(im, first_re)))},
          total(sum)};
}
