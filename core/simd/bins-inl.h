// Kernels on the bins of a spectrum. See kernels.h for what each computes.

// With Z the packed transform and M = half, bins k and M - k are E + T and conj(E - T), where
// E = (Z[k] + conj Z[M - k]) / 2 and T = twiddle[k] (Z[k] - conj Z[M - k]) / 2i.
inline void unpack_real(float* packed, ConstSplit twiddle, Split bins, std::size_t half) {
  packed[2 * half] = packed[0];
  packed[2 * half + 1] = packed[1];
  for (std::size_t k = 0; k < half / 2; k += lanes()) {
    const std::size_t mirror = half - k - (lanes() - 1);
    Vector a_re, a_im, b_re, b_im;
    hn::LoadInterleaved2(kTag, packed + 2 * k, a_re, a_im);
    hn::LoadInterleaved2(kTag, packed + 2 * mirror, b_re, b_im);
    b_re = hn::Reverse(kTag, b_re);
    b_im = hn::Reverse(kTag, b_im);
    const Vector e_re = hn::Mul(hn::Add(a_re, b_re), all(0.5F));
    const Vector e_im = hn::Mul(hn::Sub(a_im, b_im), all(0.5F));
    const Vector o_re = hn::Mul(hn::Add(a_im, b_im), all(0.5F));
    const Vector o_im = hn::Mul(hn::Sub(b_re, a_re), all(0.5F));
    const Vector w_re = load(twiddle.re + k);
    const Vector w_im = load(twiddle.im + k);
    const Vector t_re = hn::NegMulAdd(w_im, o_im, hn::Mul(w_re, o_re));
    const Vector t_im = hn::MulAdd(w_im, o_re, hn::Mul(w_re, o_im));
    store(hn::Add(e_re, t_re), bins.re + k);
    store(hn::Add(e_im, t_im), bins.im + k);
    store(hn::Reverse(kTag, hn::Sub(e_re, t_re)), bins.re + mirror);
    store(hn::Reverse(kTag, hn::Sub(t_im, e_im)), bins.im + mirror);
  }
  bins.re[half / 2] = packed[half];
  bins.im[half / 2] = -packed[half + 1];
}

inline void pack_real(ConstSplit bins, ConstSplit twiddle, float* packed, std::size_t half) {
  for (std::size_t k = 0; k < half / 2; k += lanes()) {
    const std::size_t mirror = half - k - (lanes() - 1);
    const Vector a_re = load(bins.re + k);
    const Vector a_im = load(bins.im + k);
    const Vector b_re = hn::Reverse(kTag, load(bins.re + mirror));
    const Vector b_im = hn::Reverse(kTag, load(bins.im + mirror));
    const Vector e_re = hn::Add(a_re, b_re);
    const Vector e_im = hn::Sub(a_im, b_im);
    const Vector t_re = hn::Sub(a_re, b_re);
    const Vector t_im = hn::Add(a_im, b_im);
    const Vector w_re = load(twiddle.re + k);
    const Vector w_im = load(twiddle.im + k);
    const Vector o_re = hn::MulAdd(w_im, t_im, hn::Mul(w_re, t_re));
    const Vector o_im = hn::NegMulAdd(w_im, t_re, hn::Mul(w_re, t_im));
    hn::StoreInterleaved2(hn::Sub(e_re, o_im), hn::Add(e_im, o_re), kTag, packed + 2 * k);
    hn::StoreInterleaved2(hn::Reverse(kTag, hn::Add(e_re, o_im)),
                          hn::Reverse(kTag, hn::Sub(o_re, e_im)), kTag, packed + 2 * mirror);
  }
  packed[half] = 2 * bins.re[half / 2];
  packed[half + 1] = -2 * bins.im[half / 2];
}

inline void power_and_cross(ConstSplit now, ConstSplit before, bool add, float* power, Split cross,
                            std::size_t count) {
  for (std::size_t k = 0; k < count; k += lanes()) {
    const Vector a_re = load(now.re + k);
    const Vector a_im = load(now.im + k);
    const Vector b_re = load(before.re + k);
    const Vector b_im = load(before.im + k);
    const Vector p = add ? load(power + k) : all(0);
    const Vector c_re = add ? load(cross.re + k) : all(0);
    const Vector c_im = add ? load(cross.im + k) : all(0);
    store(hn::MulAdd(a_re, a_re, hn::MulAdd(a_im, a_im, p)), power + k);
    store(hn::MulAdd(a_re, b_re, hn::MulAdd(a_im, b_im, c_re)), cross.re + k);
    store(hn::MulAdd(a_im, b_re, hn::NegMulAdd(a_re, b_im, c_im)), cross.im + k);
  }
}

inline std::size_t find_peaks(const float* power, std::size_t count, std::int32_t* peaks,
                              std::int32_t* troughs) {
  const hn::RebindToSigned<Tag> integers;
  std::size_t found = 0;
  auto bins = hn::Iota(integers, 0);
  for (std::size_t k = 0; k < count; k += lanes()) {
    const Vector here = load(power + k);
    const auto rose = hn::Gt(here, load(power + k - 1));
    const auto rises = hn::Gt(load(power + k + 1), here);
    const auto peak = hn::RebindMask(integers, hn::AndNot(rises, rose));
    const auto trough = hn::RebindMask(integers, hn::AndNot(rose, rises));
    hn::StoreU(hn::Compress(bins, peak), integers, peaks + found);
    hn::StoreU(hn::Compress(bins, trough), integers, troughs);
    found += hn::CountTrue(integers, peak);
    troughs += hn::CountTrue(integers, trough);
    bins = hn::Add(bins, hn::Set(integers, static_cast<std::int32_t>(lanes())));
  }
  return found;
}

/// The vector at `bin`, with zeros from `end` on.
HWY_INLINE Vector load_until(const float* x, std::int32_t bin, std::int32_t end) {
  const auto inside = hn::Lt(hn::Iota(kTag, 0), all(static_cast<float>(end - bin)));
  return hn::IfThenElseZero(inside, load(x + bin));
}

HWY_INLINE std::int32_t bins_per_vector() {
  return static_cast<std::int32_t>(lanes());
}

inline std::int32_t strongest_bin(Run run, const float* power) {
  Vector most = all(-1);
  Vector where = all(0);
  for (std::int32_t k = run.first; k < run.end; k += bins_per_vector()) {
    const Vector here = load_until(power, k, run.end);
    where = hn::IfThenElse(hn::Gt(here, most), all(static_cast<float>(k)), where);
    most = hn::Max(most, here);
  }
  const auto greatest = hn::Eq(most, hn::MaxOfLanes(kTag, most));
  where =
      hn::IfThenElse(greatest, hn::Add(where, hn::Iota(kTag, 0)), all(static_cast<float>(run.end)));
  return static_cast<std::int32_t>(hn::GetLane(hn::MinOfLanes(kTag, where)));
}

inline void sum_runs(std::span<const Run> runs, const float* x, float* sums) {
  for (const Run run : runs) {
    Vector sum = all(0);
    for (std::int32_t k = run.first; k < run.end; k += bins_per_vector()) {
      sum = hn::Add(sum, load_until(x, k, run.end));
    }
    *sums++ = total(sum);
  }
}

inline void power_runs(std::span<const Run> runs, ConstSplit x, float* sums) {
  for (const Run run : runs) {
    Vector sum = all(0);
    for (std::int32_t k = run.first; k < run.end; k += bins_per_vector()) {
      const Vector re = load_until(x.re, k, run.end);
      const Vector im = load_until(x.im, k, run.end);
      sum = hn::Add(sum, hn::MulAdd(re, re, hn::Mul(im, im)));
    }
    *sums++ = total(sum);
  }
}

inline Complex cross_run(Run run, ConstSplit a, ConstSplit b) {
  Vector re = all(0);
  Vector im = all(0);
  for (std::int32_t k = run.first; k < run.end; k += bins_per_vector()) {
    const Vector a_re = load_until(a.re, k, run.end);
    const Vector a_im = load_until(a.im, k, run.end);
    const Vector b_re = load(b.re + k);
    const Vector b_im = load(b.im + k);
    re = hn::Add(re, hn::MulAdd(a_re, b_re, hn::Mul(a_im, b_im)));
    im = hn::Add(im, hn::NegMulAdd(a_re, b_im, hn::Mul(a_im, b_re)));
  }
  return {total(re), total(im)};
}

inline void move_run(Region region, ConstSplit from, const float* taps, Complex gain,
                     std::int32_t offset, Split to) {
  // A bin's share is the lower of two lines, each of which passes through a half at its end.
  const auto [first, end] = region.bins;
  const float rise = region.soft_below ? 0.5F : 1;
  const float fall = region.soft_above ? 0.5F : 1;
  const Vector at_first = all((1 + rise) / 2);
  const Vector at_first_falling = all(0.5F + fall * (static_cast<float>(end - first) - 0.5F));
  for (std::int32_t k = first - 1; k < end + 4; k += bins_per_vector()) {
    Vector index = hn::Add(hn::Iota(kTag, 0), all(static_cast<float>(k - first)));
    Vector re = all(0);
    Vector im = all(0);
    for (std::int32_t t = 0; t < 4; ++t) {
      const Vector share = hn::Min(hn::MulAdd(index, all(rise), at_first),
                                   hn::NegMulAdd(index, all(fall), at_first_falling));
      const Vector tap = hn::Mul(hn::Min(hn::Max(share, all(0)), all(1)), all(taps[t]));
      re = hn::MulAdd(tap, load(from.re + k - t), re);
      im = hn::MulAdd(tap, load(from.im + k - t), im);
      index = hn::Sub(index, all(1));
    }
    float* out_re = to.re + k + offset;
    float* out_im = to.im + k + offset;
    store(hn::MulAdd(re, all(gain.real()), hn::NegMulAdd(im, all(gain.imag()), load(out_re))),
          out_re);
    store(hn::MulAdd(re, all(gain.imag()), hn::MulAdd(im, all(gain.real()), load(out_im))), out_im);
  }
}
