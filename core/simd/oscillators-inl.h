// Banks of sinusoids over a short block. See kernels.h for what each computes.

inline void oscillate(const float* turns_per_frame, std::size_t count, Waves waves) {
  // The first vector of each wave is computed, and the rest turned on from it.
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
      cosine_and_sine(hn::Mul(hn::Iota(kTag, 0), all(turns_per_frame[first + i])), re, im);
      const Split wave = waves[first + i];
      for (std::size_t n = 0; n < waves.whole; n += lanes()) {
        store(re, wave.re + n);
        store(im, wave.im + n);
        const Vector next_re = hn::NegMulAdd(im, all(step_im[i]), hn::Mul(re, all(step_re[i])));
        im = hn::MulAdd(re, all(step_im[i]), hn::Mul(im, all(step_re[i])));
        re = next_re;
      }
    }
  }
}

inline void add_waves(Waves waves, ConstSplit weights, std::size_t count, float offset, float slope,
                      Split sum) {
  for (std::size_t n = 0; n < waves.whole; n += lanes()) {
    // Eight sums, so that none has to wait for its last addition.
    Vector re_re = all(0), im_im = all(0), re_im = all(0), im_re = all(0);
    Vector re_re2 = all(0), im_im2 = all(0), re_im2 = all(0), im_re2 = all(0);
    const auto add = [&](std::size_t i, Vector& a, Vector& b, Vector& c, Vector& d) HWY_ATTR {
      const Vector re = load(waves[i].re + n);
      const Vector im = load(waves[i].im + n);
      a = hn::MulAdd(re, all(weights.re[i]), a);
      b = hn::MulAdd(im, all(weights.im[i]), b);
      c = hn::MulAdd(re, all(weights.im[i]), c);
      d = hn::MulAdd(im, all(weights.re[i]), d);
    };
    for (std::size_t i = 0; i + 1 < count; i += 2) {
      add(i, re_re, im_im, re_im, im_re);
      add(i + 1, re_re2, im_im2, re_im2, im_re2);
    }
    if (count % 2 != 0) add(count - 1, re_re, im_im, re_im, im_re);
    re_re = hn::Add(re_re, re_re2);
    im_im = hn::Add(im_im, im_im2);
    re_im = hn::Add(re_im, re_im2);
    im_re = hn::Add(im_re, im_re2);
    const Vector time = hn::Add(hn::Iota(kTag, 0), all(static_cast<float>(n)));
    const Vector ramp = hn::MulAdd(time, all(slope), all(offset));
    store(hn::MulAdd(ramp, hn::Sub(re_re, im_im), load(sum.re + n)), sum.re + n);
    store(hn::MulAdd(ramp, hn::Add(re_im, im_re), load(sum.im + n)), sum.im + n);
  }
}

inline void correlate(Waves waves, ConstSplit signal, std::size_t count, Split products) {
  for (std::size_t i = 0; i < count; ++i) {
    Vector re = all(0);
    Vector im = all(0);
    for (std::size_t n = 0; n < waves.whole; n += lanes()) {
      const Vector w_re = load(waves[i].re + n);
      const Vector w_im = load(waves[i].im + n);
      const Vector x_re = load(signal.re + n);
      const Vector x_im = load(signal.im + n);
      re = hn::MulAdd(x_re, w_re, hn::MulAdd(x_im, w_im, re));
      im = hn::MulAdd(x_im, w_re, hn::NegMulAdd(x_re, w_im, im));
    }
    products.re[i] = total(re);
    products.im[i] = total(im);
  }
}
