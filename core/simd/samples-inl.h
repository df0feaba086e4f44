// SPDX-License-Identifier: GPL-2.0-or-later

// Kernels on audio samples. See kernels.h for what each computes.

inline bool sanitise(float* samples, std::size_t count, float tiny, float huge) {
  std::size_t good = 0;
  std::size_t i = 0;
  for (; i + lanes() <= count; i += lanes()) {
    const Vector x = load(samples + i);
    const auto sane = hn::Le(hn::Abs(x), all(huge));
    good += hn::CountTrue(kTag, sane);
    store(hn::IfThenElseZero(hn::And(sane, hn::Ge(hn::Abs(x), all(tiny))), x), samples + i);
  }
  for (; i < count; ++i) {
    const bool sane = std::abs(samples[i]) <= huge;
    good += sane ? 1 : 0;
    if (!sane || std::abs(samples[i]) < tiny) samples[i] = 0;
  }
  return good != count;
}

inline void deinterleave_pair(const float* pairs, float* left, float* right, std::size_t count) {
  std::size_t i = 0;
  for (; i + lanes() <= count; i += lanes()) {
    Vector l;
    Vector r;
    hn::LoadInterleaved2(kTag, pairs + 2 * i, l, r);
    store(l, left + i);
    store(r, right + i);
  }
  for (; i < count; ++i) {
    left[i] = pairs[2 * i];
    right[i] = pairs[2 * i + 1];
  }
}

inline void interleave_pair(const float* left, const float* right, float* pairs,
                            std::size_t count) {
  std::size_t i = 0;
  for (; i + lanes() <= count; i += lanes()) {
    hn::StoreInterleaved2(load(left + i), load(right + i), kTag, pairs + 2 * i);
  }
  for (; i < count; ++i) {
    pairs[2 * i] = left[i];
    pairs[2 * i + 1] = right[i];
  }
}

inline void multiply(const float* a, const float* b, float* product, std::size_t whole) {
  for (std::size_t i = 0; i < whole; i += lanes()) {
    store(hn::Mul(load(a + i), load(b + i)), product + i);
  }
}

// The next two sums do not use a fused multiply-add. Each step has to wait for the sum of the step
// before, and a plain addition has the shorter latency.

inline float dot(const float* a, const float* b, std::size_t whole) {
  Vector sum = all(0);
  for (std::size_t i = 0; i < whole; i += lanes()) {
    sum = hn::Add(sum, hn::Mul(load(a + i), load(b + i)));
  }
  return total(sum);
}

inline float weighted_energy(const float* x, const float* weight, std::size_t whole) {
  Vector sum = all(0);
  for (std::size_t i = 0; i < whole; i += lanes()) {
    const Vector value = load(x + i);
    sum = hn::Add(sum, hn::Mul(hn::Mul(value, value), load(weight + i)));
  }
  return total(sum);
}

inline std::array<float, 2> sum_and_difference(const float* a, const float* b, std::size_t whole) {
  Vector sums = all(0);
  Vector differences = all(0);
  for (std::size_t i = 0; i < whole; i += lanes()) {
    const Vector sum = hn::Add(load(a + i), load(b + i));
    const Vector difference = hn::Sub(load(a + i), load(b + i));
    sums = hn::MulAdd(sum, sum, sums);
    differences = hn::MulAdd(difference, difference, differences);
  }
  return {total(sums), total(differences)};
}

inline std::array<float, 3> difference_energies(const float* x, std::size_t whole) {
  Vector values = all(0);
  Vector slopes = all(0);
  Vector curves = all(0);
  for (std::size_t i = 0; i < whole; i += lanes()) {
    const Vector value = load(x + i);
    const Vector slope = hn::Sub(value, load(x + i - 1));
    const Vector curve = hn::Sub(slope, hn::Sub(load(x + i - 1), load(x + i - 2)));
    values = hn::MulAdd(value, value, values);
    slopes = hn::MulAdd(slope, slope, slopes);
    curves = hn::MulAdd(curve, curve, curves);
  }
  return {total(values), total(slopes), total(curves)};
}

inline float overlap_add(const float* x, const float* window, float gain, float* sum,
                         std::size_t whole) {
  Vector added_energy = all(0);
  for (std::size_t i = 0; i < whole; i += lanes()) {
    const Vector added = hn::Mul(hn::Mul(load(x + i), all(gain)), load(window + i));
    const Vector before = load(sum + i);
    const Vector after = hn::Add(before, added);
    store(after, sum + i);
    added_energy = hn::Add(added_energy, hn::Mul(added, hn::Add(before, after)));
  }
  return total(added_energy);
}

inline float peak(const float* x, std::size_t count) {
  Vector most = all(0);
  for (std::size_t i = 0; i < count; i += lanes())
    most = hn::Max(most, first_lanes(count - i, hn::Abs(load(x + i))));
  return hn::GetLane(hn::MaxOfLanes(kTag, most));
}

inline float true_peaks(const float* x, const QuarterTaps& taps, float* peaks, std::size_t count) {
  Vector most = all(0);
  for (std::size_t i = 0; i < count; i += lanes()) {
    Vector half = all(0);
    Vector even = all(0);
    Vector odd = all(0);
    for (std::size_t t = 0; t < QuarterTaps::kPairs; ++t) {
      const Vector before = load(x + i - t);
      const Vector after = load(x + i + 1 + t);
      const Vector sum = hn::Add(before, after);
      half = hn::MulAdd(sum, all(taps.half[t]), half);
      even = hn::MulAdd(sum, all(taps.even[t]), even);
      odd = hn::MulAdd(hn::Sub(before, after), all(taps.odd[t]), odd);
    }
    const Vector between = hn::Max(hn::Abs(half), hn::Add(hn::Abs(even), hn::Abs(odd)));
    const Vector here = hn::Max(load(peaks + i), hn::Max(hn::Abs(load(x + i)), between));
    store(here, peaks + i);
    most = hn::Max(most, first_lanes(count - i, here));
  }
  return hn::GetLane(hn::MaxOfLanes(kTag, most));
}

inline void filter(const float* x, const float* taps, std::size_t tap_count, float* output,
                   std::size_t whole) {
  // Four separate sums, so that no addition has to wait for the one before it.
  for (std::size_t n = 0; n < whole; n += lanes()) {
    Vector first = all(0);
    Vector second = first;
    Vector third = first;
    Vector fourth = first;
    for (std::size_t t = 0; t < tap_count; t += 4) {
      first = hn::MulAdd(all(taps[t]), load(x + n + t), first);
      second = hn::MulAdd(all(taps[t + 1]), load(x + n + t + 1), second);
      third = hn::MulAdd(all(taps[t + 2]), load(x + n + t + 2), third);
      fourth = hn::MulAdd(all(taps[t + 3]), load(x + n + t + 3), fourth);
    }
    store(hn::Add(hn::Add(first, second), hn::Add(third, fourth)), output + n);
  }
}

/// At a step of 1 the same filter serves every frame, which is several times quicker.
inline void resample_at_unit_step(const float* x, std::size_t stride, const SincTaps& taps,
                                  double first, Planes& output, std::size_t count) {
  constexpr std::size_t kTaps = SincTaps::kTaps;
  const double position = first * SincTaps::kPhases;
  const auto phases = static_cast<std::size_t>(position);
  const Vector part = all(static_cast<float>(position - static_cast<double>(phases)));
  const float* before = taps.rows[phases % SincTaps::kPhases].data();
  const float* after = taps.rows[phases % SincTaps::kPhases + 1].data();
  HWY_ALIGN std::array<float, kTaps> between;  // NOLINT(*-member-init)
  for (std::size_t t = 0; t < kTaps; t += lanes())
    store(hn::MulAdd(part, hn::Sub(load(after + t), load(before + t)), load(before + t)),
          &between[t]);
  const float* start = x + phases / SincTaps::kPhases - (kTaps / 2 - 1);
  for (std::size_t row = 0; row < output.count(); ++row)
    filter(start + row * stride, between.data(), kTaps, output[row], count);
}

inline void resample(const float* x, std::size_t stride, const SincTaps& taps, double first,
                     double step, Planes& output, std::size_t count) {
  if (step == 1) return resample_at_unit_step(x, stride, taps, first, output, count);
  constexpr std::size_t kTaps = SincTaps::kTaps;
  // Positions are fixed-point numbers. They count the filter's phases, with 32 bits of fraction.
  const auto fixed = [](double x) {
    return static_cast<std::int64_t>(x * SincTaps::kPhases * 0x1p32);
  };
  const std::int64_t advance = fixed(step);
  const std::int64_t last = fixed(first) + advance * static_cast<std::int64_t>(count - 1);
  std::int64_t position = fixed(first);
  for (std::size_t done = 0; done < count; done += lanes()) {
    // The filter for each sample in a vector of output is worked out once, and serves all the rows.
    HWY_ALIGN std::array<float, kVectorFloats * kTaps> filters;  // NOLINT(*-member-init)
    std::array<const float*, kVectorFloats> starts;              // NOLINT(*-member-init)
    for (std::size_t i = 0; i < lanes(); ++i, position = std::min(position + advance, last)) {
      const Vector part = all(static_cast<float>(position & 0xFFFFFFFF) * 0x1p-32F);
      const auto phases = static_cast<std::size_t>(position >> 32);
      starts[i] = x + phases / SincTaps::kPhases - (kTaps / 2 - 1);
      const float* before = taps.rows[phases % SincTaps::kPhases].data();
      const float* after = taps.rows[phases % SincTaps::kPhases + 1].data();
      for (std::size_t t = 0; t < kTaps; t += lanes())
        store(hn::MulAdd(part, hn::Sub(load(after + t), load(before + t)), load(before + t)),
              &filters[i * kTaps + t]);
    }
    for (std::size_t row = 0; row < output.count(); ++row) {
      Totals totals;
      for (std::size_t i = 0; i < lanes(); ++i) {
        Vector sum = all(0);
        for (std::size_t t = 0; t < kTaps; t += lanes())
          sum = hn::MulAdd(load(&filters[i * kTaps + t]), load(starts[i] + row * stride + t), sum);
        totals.set(i, sum);
      }
      store(totals.take(), output[row] + done);
    }
  }
}

inline void crossfade(Crossfade fade, const Planes& other, Planes& signal, std::size_t count) {
  const Vector corner = all(fade.corner_share);
  const Vector curvature = all(0.5F / fade.corner_share);
  const Vector slope = all(1 / (1 - fade.corner_share));
  const auto ramp = [&](Vector x) HWY_ATTR {
    x = hn::Min(hn::Max(x, all(0)), all(1));
    // How far x lies into the first corner, and into the last.
    const Vector start = hn::Min(x, corner);
    const Vector end = hn::Max(hn::Add(hn::Sub(x, all(1)), corner), all(0));
    const Vector corners = hn::NegMulAdd(end, end, hn::Mul(start, start));
    return hn::Mul(hn::MulAdd(corners, curvature, hn::Sub(x, start)), slope);
  };
  for (std::size_t n = 0; n < count; n += lanes()) {
    const Vector moved =
        hn::Mul(hn::Add(hn::Iota(kTag, 0), all(static_cast<float>(n))), all(fade.step));
    const Vector rising = ramp(hn::Add(all(fade.rising_from), moved));
    const Vector falling = ramp(hn::Sub(all(fade.falling_from), moved));
    // The polynomial is within 1% of 1 / sqrt(1 - lost), and far quicker.
    const Vector lost = hn::Mul(all(2 * (1 - fade.correlation)), hn::Mul(rising, falling));
    const Vector gain = hn::MulAdd(lost, hn::MulAdd(lost, all(0.72F), all(0.46F)), all(1));
    for (std::size_t row = 0; row < signal.count(); ++row) {
      const Vector sum =
          hn::MulAdd(rising, load(signal[row] + n), hn::Mul(falling, load(other[row] + n)));
      store(hn::Mul(gain, sum), signal[row] + n);
    }
  }
}

/// Runs a fixed number of sections over the block. Their states stay in registers, and the
/// processor can overlap the work of one section with that of the next.
template <std::size_t Sections>
HWY_INLINE void allpass_sections(const float* coefficients, float* states, float* groups,
                                 std::size_t count) {
  constexpr std::size_t kGroup = 8;
  const hn::CappedTag<float, kGroup> tag;
  for (std::size_t lane = 0; lane < kGroup; lane += hn::Lanes(tag)) {
    hn::Vec<decltype(tag)> state[Sections];  // NOLINT(*-avoid-c-arrays)
    for (std::size_t i = 0; i < Sections; ++i)
      state[i] = hn::LoadU(tag, states + i * kGroup + lane);
    for (float* group = groups + lane; group < groups + count * kGroup; group += kGroup) {
      auto x = hn::LoadU(tag, group);
      HWY_UNROLL(8)
      for (std::size_t i = 0; i < Sections; ++i) {
        const auto coefficient = hn::LoadU(tag, coefficients + i * kGroup + lane);
        const auto y = hn::MulAdd(coefficient, x, state[i]);
        state[i] = hn::MulSub(coefficient, y, x);
        x = y;
      }
      hn::StoreU(x, tag, group);
    }
    for (std::size_t i = 0; i < Sections; ++i)
      hn::StoreU(state[i], tag, states + i * kGroup + lane);
  }
}

inline void allpass_chain(const float* coefficients, float* states, std::size_t sections,
                          float* groups, std::size_t count) {
  for (; sections >= 8; sections -= 8, coefficients += 64, states += 64)
    allpass_sections<8>(coefficients, states, groups, count);
  if (sections > 0) allpass_sections<4>(coefficients, states, groups, count);
}
