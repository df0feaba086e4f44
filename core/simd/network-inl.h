// SPDX-License-Identifier: GPL-2.0-or-later

// Kernels of the two neural networks and their input features. See kernels.h for what each
// computes.

inline void draw_parabolas(const float* centres, const float* heights, const float* half_widths,
                           std::size_t count, float* cells) {
  for (std::size_t i = 0; i < count; ++i) {
    if (heights[i] <= 0) continue;
    const Vector curvature = all(heights[i] / square(half_widths[i]));
    const auto last = static_cast<std::size_t>(static_cast<int>(centres[i] + half_widths[i]));
    const auto first = static_cast<std::size_t>(static_cast<int>(centres[i] - half_widths[i]));
    // The vectors are aligned, so that the processor can forward the last parabola's stores
    // straight to these loads.
    for (std::size_t c = first - first % lanes(); c <= last; c += lanes()) {
      const Vector off = hn::Add(hn::Iota(kTag, 0), all(static_cast<float>(c) - centres[i]));
      store(hn::Max(load(cells + c), hn::NegMulAdd(hn::Mul(off, off), curvature, all(heights[i]))),
            cells + c);
    }
  }
}

inline void dense(const float* inputs, std::size_t count, const float* weights, std::size_t width,
                  float least, float* outputs) {
  // Two vectors of outputs for every row stay in registers, so that each weight is loaded once.
  for (std::size_t o = 0; o < width; o += 2 * lanes()) {
    const float* row = weights + o;
    Vector low[kDenseRows];   // NOLINT(*-avoid-c-arrays): std::array drops a vector's attributes
    Vector high[kDenseRows];  // NOLINT(*-avoid-c-arrays)
    for (std::size_t r = 0; r < kDenseRows; ++r) {
      low[r] = load(row + count * width);
      high[r] = load(row + count * width + lanes());
    }
    for (std::size_t i = 0; i < count; ++i, row += width) {
      const Vector low_weights = load(row);
      const Vector high_weights = load(row + lanes());
      HWY_UNROLL(6)
      for (std::size_t r = 0; r < kDenseRows; ++r) {
        const Vector input = all(inputs[r * count + i]);
        low[r] = hn::MulAdd(input, low_weights, low[r]);
        high[r] = hn::MulAdd(input, high_weights, high[r]);
      }
    }
    for (std::size_t r = 0; r < kDenseRows; ++r) {
      store(hn::Max(low[r], all(least)), outputs + r * width + o);
      store(hn::Max(high[r], all(least)), outputs + r * width + o + lanes());
    }
  }
}

inline void dense_row(std::span<const float> inputs, const float* weights,
                      std::span<float> outputs) {
  const std::size_t width = outputs.size();
  for (std::size_t o = 0; o < width; o += lanes()) {
    // Four separate sums, so that no addition has to wait for the one before it.
    const float* row = weights + o;
    Vector first = load(row + inputs.size() * width);
    Vector second = all(0);
    Vector third = second;
    Vector fourth = second;
    for (std::size_t i = 0; i < inputs.size(); i += 4, row += 4 * width) {
      first = hn::MulAdd(all(inputs[i]), load(row), first);
      second = hn::MulAdd(all(inputs[i + 1]), load(row + width), second);
      third = hn::MulAdd(all(inputs[i + 2]), load(row + 2 * width), third);
      fourth = hn::MulAdd(all(inputs[i + 3]), load(row + 3 * width), fourth);
    }
    store(hn::Add(hn::Add(first, second), hn::Add(third, fourth)), &outputs[o]);
  }
}

/// 1 / (1 + exp(-x))
HWY_INLINE Vector sigmoid(Vector x) {
  return hn::Div(all(1), hn::Add(all(1), hn::Exp(kTag, hn::Neg(hn::Clamp(x, all(-30), all(30))))));
}

inline void update_gru(const float* from_input, const float* from_state, std::span<float> state) {
  const std::size_t width = state.size();
  for (std::size_t i = 0; i < width; i += lanes()) {
    const Vector reset = sigmoid(hn::Add(load(from_input + i), load(from_state + i)));
    const Vector update =
        sigmoid(hn::Add(load(from_input + width + i), load(from_state + width + i)));
    const Vector sum =
        hn::MulAdd(reset, load(from_state + 2 * width + i), load(from_input + 2 * width + i));
    // tanh(x) = 2 sigmoid(2 x) - 1
    const Vector candidate = hn::MulSub(all(2), sigmoid(hn::Add(sum, sum)), all(1));
    store(hn::MulAdd(update, hn::Sub(load(&state[i]), candidate), candidate), &state[i]);
  }
}

inline void softmax(float* x, std::size_t whole) {
  // Subtracting the greatest input changes no result, and keeps exp() from overflowing.
  Vector most = load(x);
  for (std::size_t i = 0; i < whole; i += lanes()) most = hn::Max(most, load(x + i));
  most = hn::MaxOfLanes(kTag, most);
  Vector sum = all(0);
  for (std::size_t i = 0; i < whole; i += lanes()) {
    const Vector exponential = hn::Exp(kTag, hn::Max(hn::Sub(load(x + i), most), all(-30)));
    sum = hn::Add(sum, exponential);
    store(exponential, x + i);
  }
  const Vector scale = all(1 / total(sum));
  for (std::size_t i = 0; i < whole; i += lanes()) store(hn::Mul(load(x + i), scale), x + i);
}
