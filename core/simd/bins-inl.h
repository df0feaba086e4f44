// SPDX-License-Identifier: GPL-2.0-or-later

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

inline void power(ConstSplit x, bool add, float* powers, std::size_t count) {
  for (std::size_t k = 0; k < count; k += lanes()) {
    const Vector re = load(x.re + k);
    const Vector im = load(x.im + k);
    store(hn::MulAdd(re, re, hn::MulAdd(im, im, add ? load(powers + k) : all(0))), powers + k);
  }
}

inline std::size_t find_peaks(const float* power, std::size_t count, std::int32_t* peaks,
                              std::int32_t* troughs) {
  // A peak is a bin that the power rises to and does not rise from. A trough is the opposite.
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
  // Each lane keeps its greatest power, and the first bin of the vector in which it met that.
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

/// The region's weights for the bins that lie `index` bins above its first. They are the lower of a
/// rising and a falling line, clamped to the range from 0 to 1. Each line passes through 1/2 at its
/// end of the region, with a slope of 1 for a hard end and 1/2 for a soft one.
HWY_INLINE Vector region_share(const Region& region, Vector index) {
  const float rise = 1 - 0.5F * static_cast<float>(region.soft_below);
  const float fall = 1 - 0.5F * static_cast<float>(region.soft_above);
  const auto width = static_cast<float>(region.bins.end - region.bins.first);
  const Vector share = hn::Min(hn::MulAdd(index, all(rise), all((1 + rise) / 2)),
                               hn::NegMulAdd(index, all(fall), all(0.5F + fall * (width - 0.5F))));
  return hn::Min(hn::Max(share, all(0)), all(1));
}

inline void move_regions(std::span<const MovedRegion> moves, const Planes& from, Planes& to) {
  const float* const source = from[0];
  float* const sink = to[0];
  const std::size_t stride = from.stride();
  const std::size_t rows = from.count();
  for (const MovedRegion& move : moves) {
    const Region region = move.region;
    const Vector gain_re = all(move.gain.real());
    const Vector gain_im = all(move.gain.imag());
    for (std::int32_t k = region.bins.first - 1; k < region.bins.end + 4; k += bins_per_vector()) {
      const auto tap = [&](std::int32_t t) HWY_ATTR {
        const Vector index =
            hn::Add(hn::Iota(kTag, 0), all(static_cast<float>(k - t - region.bins.first)));
        return hn::Mul(region_share(region, index), all(move.taps[static_cast<std::size_t>(t)]));
      };
      const Vector tap0 = tap(0);
      const Vector tap1 = tap(1);
      const Vector tap2 = tap(2);
      const Vector tap3 = tap(3);
      const auto filtered = [&](const float* x) HWY_ATTR {
        return hn::MulAdd(tap0, load(x),
                          hn::MulAdd(tap1, load(x - 1),
                                     hn::MulAdd(tap2, load(x - 2), hn::Mul(tap3, load(x - 3)))));
      };
      for (std::size_t row = 0; row < rows; row += 2) {
        const Vector re = filtered(source + row * stride + k);
        const Vector im = filtered(source + (row + 1) * stride + k);
        float* out_re = sink + row * stride + k + move.offset;
        float* out_im = out_re + stride;
        store(hn::MulAdd(re, gain_re, hn::NegMulAdd(im, gain_im, load(out_re))), out_re);
        store(hn::MulAdd(re, gain_im, hn::MulAdd(im, gain_re, load(out_im))), out_im);
      }
    }
  }
}

inline void add_to_region(const Region& region, Complex gain, Split gains) {
  // The vectors are aligned, so that the processor can forward what the neighbouring region has
  // just stored straight to these loads.
  const std::int32_t first = (region.bins.first - 1) & -bins_per_vector();
  for (std::int32_t k = first; k <= region.bins.end; k += bins_per_vector()) {
    const Vector share = region_share(
        region, hn::Add(hn::Iota(kTag, 0), all(static_cast<float>(k - region.bins.first))));
    store(hn::MulAdd(share, all(gain.real()), load(gains.re + k)), gains.re + k);
    store(hn::MulAdd(share, all(gain.imag()), load(gains.im + k)), gains.im + k);
  }
}

inline void add_products(ConstSplit a, ConstSplit b, Split sum, std::size_t count) {
  for (std::size_t k = 0; k < count; k += lanes()) {
    const Vector a_re = load(a.re + k);
    const Vector a_im = load(a.im + k);
    const Vector b_re = load(b.re + k);
    const Vector b_im = load(b.im + k);
    store(hn::MulAdd(a_re, b_re, hn::NegMulAdd(a_im, b_im, load(sum.re + k))), sum.re + k);
    store(hn::MulAdd(a_re, b_im, hn::MulAdd(a_im, b_re, load(sum.im + k))), sum.im + k);
  }
}

inline void rotate(ConstSplit a, ConstSplit b, Split product, std::size_t count) {
  for (std::size_t k = 0; k < count; k += lanes()) {
    const Vector a_re = load(a.re + k);
    const Vector a_im = load(a.im + k);
    const Vector b_re = load(b.re + k);
    const Vector b_im = load(b.im + k);
    store(hn::NegMulAdd(a_im, b_im, hn::Mul(a_re, b_re)), product.re + k);
    store(hn::MulAdd(a_im, b_re, hn::Mul(a_re, b_im)), product.im + k);
  }
}
