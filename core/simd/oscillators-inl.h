// Sinusoids over a short block. See kernels.h for what each computes.

inline void oscillate(float turns_per_frame, Split wave, std::size_t whole) {
  for (std::size_t n = 0; n < whole; n += lanes()) {
    const Vector time = hn::Add(hn::Iota(kTag, 0), all(static_cast<float>(n)));
    Vector cosine, sine;
    cosine_and_sine(hn::Mul(time, all(turns_per_frame)), cosine, sine);
    store(cosine, wave.re + n);
    store(sine, wave.im + n);
  }
}

inline void add_ramped(ConstSplit wave, Line ramp, Split sum, std::size_t whole) {
  Vector time = hn::Iota(kTag, 0);
  for (std::size_t n = 0; n < whole; n += lanes()) {
    const Vector a_re = hn::MulAdd(time, all(ramp.slope.real()), all(ramp.amplitude.real()));
    const Vector a_im = hn::MulAdd(time, all(ramp.slope.imag()), all(ramp.amplitude.imag()));
    const Vector w_re = load(wave.re + n);
    const Vector w_im = load(wave.im + n);
    store(hn::MulAdd(a_re, w_re, hn::NegMulAdd(a_im, w_im, load(sum.re + n))), sum.re + n);
    store(hn::MulAdd(a_re, w_im, hn::MulAdd(a_im, w_re, load(sum.im + n))), sum.im + n);
    time = hn::Add(time, all(static_cast<float>(lanes())));
  }
}
