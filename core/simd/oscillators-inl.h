// SPDX-License-Identifier: GPL-2.0-or-later

// Banks of sinusoids over a short block. See kernels.h for what each computes.
//
// Time counts from the middle of the block. A cosine is then the same in both halves and a sine
// only changes its sign, so all the work is done on one half.

inline void oscillate(const float* turns_per_frame, std::size_t count, Waves waves) {
  // The first vector of each wave is computed directly. Each further one is the one before it times
  // a phasor, which advances it by a vector's length.
  const Vector time = hn::Add(hn::Iota(kTag, 0), all(0.5F));
  for (std::size_t first = 0; first < count; first += lanes()) {
    std::array<float, kVectorFloats> step_re{};
    std::array<float, kVectorFloats> step_im{};
    Vector re;
    Vector im;
    cosine_and_sine(hn::Mul(load(turns_per_frame + first), all(static_cast<float>(lanes()))), re,
                    im);
    store(re, step_re.data());
    store(im, step_im.data());
    for (std::size_t i = 0; i < std::min(lanes(), count - first); ++i) {
      cosine_and_sine(hn::Mul(time, all(turns_per_frame[first + i])), re, im);
      re = first_lanes(waves.half, re);
      im = first_lanes(waves.half, im);
      const Split wave = waves[first + i];
      for (std::size_t n = 0;;) {
        store(re, wave.re + n);
        store(im, wave.im + n);
        if ((n += lanes()) >= waves.half) break;
        const Vector next_re = hn::NegMulAdd(im, all(step_im[i]), hn::Mul(re, all(step_re[i])));
        im = hn::MulAdd(re, all(step_im[i]), hn::Mul(im, all(step_re[i])));
        re = next_re;
      }
    }
  }
}

/// Unfolds a result into both halves of a block. It adds even + odd to the vector that lies `n`
/// frames after the middle, and even - odd to that vector's mirror image. Both are multiplied by a
/// gain that is `level` at the middle, and rises by `slope` in a frame.
HWY_INLINE void add_halves(Vector even, Vector odd, std::size_t n, float level, float slope,
                           float* middle) {
  const Vector time = hn::Add(hn::Iota(kTag, 0), all(static_cast<float>(n) + 0.5F));
  float* later = middle + n;
  float* earlier = middle - n - lanes();
  store(hn::MulAdd(hn::MulAdd(time, all(slope), all(level)), hn::Add(even, odd), load(later)),
        later);
  const Vector mirrored = hn::Mul(hn::NegMulAdd(time, all(slope), all(level)), hn::Sub(even, odd));
  store(hn::Add(hn::Reverse(kTag, mirrored), load(earlier)), earlier);
}

inline void add_waves(Waves waves, ConstSplit weights, std::size_t count, float offset, float slope,
                      Split sum) {
  const float level = offset + slope * (static_cast<float>(waves.half) - 0.5F);
  for (std::size_t n = 0; n < waves.half; n += 2 * lanes()) {
    // Two vectors at a time make eight sums, so that none has to wait for its last addition.
    Vector even_re = all(0), even_im = all(0), odd_re = all(0), odd_im = all(0);
    Vector even_re2 = all(0), even_im2 = all(0), odd_re2 = all(0), odd_im2 = all(0);
    for (std::size_t i = 0; i < count; ++i) {
      const auto add = [&](std::size_t at, Vector& a, Vector& b, Vector& c, Vector& d) HWY_ATTR {
        const Vector cosine = load(waves[i].re + at);
        const Vector sine = load(waves[i].im + at);
        a = hn::MulAdd(cosine, all(weights.re[i]), a);
        b = hn::MulAdd(cosine, all(weights.im[i]), b);
        c = hn::NegMulAdd(sine, all(weights.im[i]), c);
        d = hn::MulAdd(sine, all(weights.re[i]), d);
      };
      add(n, even_re, even_im, odd_re, odd_im);
      add(n + lanes(), even_re2, even_im2, odd_re2, odd_im2);
    }
    add_halves(even_re, odd_re, n, level, slope, sum.re + waves.half);
    add_halves(even_im, odd_im, n, level, slope, sum.im + waves.half);
    add_halves(even_re2, odd_re2, n + lanes(), level, slope, sum.re + waves.half);
    add_halves(even_im2, odd_im2, n + lanes(), level, slope, sum.im + waves.half);
  }
}

/// Folds a signal about the middle of the block. `even` is the vector that lies `n` frames after
/// the middle plus its mirror image, and `odd` is that vector minus it.
HWY_INLINE void fold_halves(const float* middle, std::size_t n, Vector& even, Vector& odd) {
  const Vector later = load(middle + n);
  const Vector earlier = hn::Reverse(kTag, load(middle - n - lanes()));
  even = hn::Add(later, earlier);
  odd = hn::Sub(later, earlier);
}

inline void correlate(Waves waves, ConstSplit signal, std::size_t count, Split products) {
  for (std::size_t n = 0; n < waves.half; n += 2 * lanes()) {
    Vector even_re, even_im, odd_re, odd_im, even_re2, even_im2, odd_re2, odd_im2;
    fold_halves(signal.re + waves.half, n, even_re, odd_re);
    fold_halves(signal.im + waves.half, n, even_im, odd_im);
    fold_halves(signal.re + waves.half, n + lanes(), even_re2, odd_re2);
    fold_halves(signal.im + waves.half, n + lanes(), even_im2, odd_im2);
    for (std::size_t first = 0; first < count; first += lanes()) {
      Totals re;
      Totals im;
      for (std::size_t i = 0; i < lanes(); ++i) {
        const Split wave = waves[std::min(first + i, count - 1)];
        const Vector cosine = load(wave.re + n), cosine2 = load(wave.re + n + lanes());
        const Vector sine = load(wave.im + n), sine2 = load(wave.im + n + lanes());
        re.set(i, hn::MulAdd(even_re, cosine,
                             hn::MulAdd(odd_im, sine,
                                        hn::MulAdd(odd_im2, sine2, hn::Mul(even_re2, cosine2)))));
        im.set(i, hn::MulAdd(
                      even_im, cosine,
                      hn::NegMulAdd(odd_re, sine,
                                    hn::NegMulAdd(odd_re2, sine2, hn::Mul(even_im2, cosine2)))));
      }
      store(hn::Add(re.take(), n > 0 ? load(products.re + first) : all(0)), products.re + first);
      store(hn::Add(im.take(), n > 0 ? load(products.im + first) : all(0)), products.im + first);
    }
  }
}
