// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "support/numbers.h"
#include "support/planes.h"

/// The inner loops, compiled once for each instruction set. They know arrays, not the effect.
///
/// A count named `whole` is a multiple of kVectorFloats. Kernels on bins and on partials may read
/// and write up to a vector past the end, which the margins of Planes allow.
namespace hpshift::simd {

/// Complex numbers, as one array for each part.
struct ConstSplit {
  const float* re;
  const float* im;
  Complex operator[](std::ptrdiff_t i) const { return {re[i], im[i]}; }
};

struct Split {
  float* re;
  float* im;
  operator ConstSplit() const { return {re, im}; }  // NOLINT(google-explicit-constructor)
  Complex operator[](std::size_t i) const { return {re[i], im[i]}; }
  void set(std::size_t i, Complex value) const {
    re[i] = value.real();
    im[i] = value.imag();
  }
  void add(std::ptrdiff_t i, Complex value) const {
    re[i] += value.real();
    im[i] += value.imag();
  }
};

/// The bins from `first` up to, and without, `end`.
struct Run {
  std::int32_t first;
  std::int32_t end;
};

/// A run whose ends may be soft: the two bins at such an end count three quarters and a quarter.
struct Region {
  Run bins;
  bool soft_below;
  bool soft_above;
};

/// A region on its way: to[k + offset + t] += gain taps[t] from[k], for k in it and t from 0 to 3.
struct MovedRegion {
  Region region;
  std::int32_t offset;
  Complex gain;
  std::array<float, 4> taps;
};

/// Complex waves, one after the other. Of each only the second half of a block is kept, which has
/// a power of two of frames, and 8 at least. The samples are zeros at first.
struct Waves {
  float* samples;
  std::size_t half;

  /// The kernels read two vectors at a time. The odd one spreads the waves over the cache.
  static constexpr std::size_t stride(std::size_t half) {
    return 2 * std::max(half, 2 * kVectorFloats) + kVectorFloats;
  }
  Split operator[](std::size_t i) const {
    float* wave = samples + i * stride(half);
    return {wave, wave + std::max(half, 2 * kVectorFloats)};
  }
};

/// Filters that interpolate between two samples, for the pairs of samples from those two outwards.
/// The sums of the pairs times `half` give the value halfway. The sums times `even`, plus or minus
/// the differences times `odd`, give those at the quarters.
struct QuarterTaps {
  static constexpr std::size_t kPairs = 8;
  std::array<float, kPairs> half;
  std::array<float, kPairs> even;
  std::array<float, kPairs> odd;
};

/// Filters that interpolate at even steps from one sample to the next, both included. Each reads
/// from seven samples before the first to eight after it.
struct SincTaps {
  static constexpr std::size_t kTaps = kVectorFloats;
  static constexpr std::size_t kPhases = 32;
  alignas(kTaps * sizeof(float)) std::array<std::array<float, kTaps>, kPhases + 1> rows;
};

/// Sums of products under a parabola. The slope is that of `then`, and the error is now - then.
struct FitSums {
  float now_now, now_then, then_then, error_slope, then_slope, slope_slope;
};

/// The rows that go through a layer of the network at once.
inline constexpr std::size_t kDenseRows = 6;

struct Kernels {
  // Samples: samples-inl.h

  /// Zeroes what is smaller than `tiny`, larger than `huge` or not a number. True if any sample was
  /// of the last two kinds.
  bool (*sanitise)(float* samples, std::size_t count, float tiny, float huge);
  void (*deinterleave_pair)(const float* pairs, float* left, float* right, std::size_t count);
  void (*interleave_pair)(const float* left, const float* right, float* pairs, std::size_t count);
  void (*multiply)(const float* a, const float* b, float* product, std::size_t whole);
  float (*dot)(const float* a, const float* b, std::size_t whole);
  /// The sum of weight x^2.
  float (*weighted_energy)(const float* x, const float* weight, std::size_t whole);
  /// The sums of (a + b)^2 and of (a - b)^2.
  std::array<float, 2> (*sum_and_difference)(const float* a, const float* b, std::size_t whole);
  /// The energies of x and of its first and second differences, which read the two samples before
  /// it.
  std::array<float, 3> (*difference_energies)(const float* x, std::size_t whole);
  /// sum += gain window x. Returns by how much the energy of `sum` grew.
  float (*overlap_add)(const float* x, const float* window, float gain, float* sum,
                       std::size_t whole);

  /// The greatest |x|.
  float (*peak)(const float* x, std::size_t count);
  /// Raises peaks[n] to the greatest magnitude at x[n] and at the three quarters up to x[n + 1].
  /// Returns the greatest of them. It reads from x[-7] to x[count + 7], and a vector beyond.
  float (*true_peaks)(const float* x, const QuarterTaps& taps, float* peaks, std::size_t count);
  /// output[r][n] = row r of x at first + n step, which are not negative. The rows of x are
  /// `stride` apart.
  void (*resample)(const float* x, std::size_t stride, const SincTaps& taps, double first,
                   double step, Planes& output, std::size_t count);
  /// output[n] = the sum over t of taps[t] x[n + t]. The taps are a multiple of four.
  void (*filter)(const float* x, const float* taps, std::size_t tap_count, float* output,
                 std::size_t whole);
  /// Takes `count` groups of eight samples through sections y = c x + s, s = c y - x, each of which
  /// has eight coefficients and eight states. The sections are a multiple of four.
  void (*allpass_chain)(const float* coefficients, float* states, std::size_t sections,
                        float* groups, std::size_t count);

  // Bins: bins-inl.h

  /// From the transform of `half` complex points, made of the even and odd samples, to bins 0 to
  /// `half` of the real transform. `packed` has room for one more point; twiddle[k] is
  /// exp(-i pi k / half).
  void (*unpack_real)(float* packed, ConstSplit twiddle, Split bins, std::size_t half);
  /// The way back, times two.
  void (*pack_real)(ConstSplit bins, ConstSplit twiddle, float* packed, std::size_t half);
  /// powers = |x|^2, added to what is there if `add`.
  void (*power)(ConstSplit x, bool add, float* powers, std::size_t count);
  /// Lists the local maxima and the minima between them, and returns the number of maxima. Values
  /// outside the `count` must be negative and equal.
  std::size_t (*find_peaks)(const float* power, std::size_t count, std::int32_t* peaks,
                            std::int32_t* troughs);
  /// The first bin of the run that has its greatest power.
  std::int32_t (*strongest_bin)(Run run, const float* power);
  /// For each run, the sum of x.
  void (*sum_runs)(std::span<const Run> runs, const float* x, float* sums);
  /// For each run, the sum of |x|^2.
  void (*power_runs)(std::span<const Run> runs, ConstSplit x, float* sums);
  /// The sum of a conj(b) over one run.
  Complex (*cross_run)(Run run, ConstSplit a, ConstSplit b);
  /// The planes have the real and the imaginary part of each channel in turn.
  void (*move_regions)(std::span<const MovedRegion> moves, const Planes& from, Planes& to);
  /// gains[k] += gain, for k in the region.
  void (*add_to_region)(const Region& region, Complex gain, Split gains);
  /// sum += a b
  void (*add_products)(ConstSplit a, ConstSplit b, Split sum, std::size_t count);
  /// product = a b, which may be in place.
  void (*rotate)(ConstSplit a, ConstSplit b, Split product, std::size_t count);

  // Angles and logarithms: angles-inl.h

  /// The argument in turns, from -0.5 to 0.5; 0 for 0.
  void (*angles)(ConstSplit z, float* turns, std::size_t count);
  void (*phasors)(const float* turns, Split z, std::size_t count);
  /// 10 log10(power), and -300 at the least.
  void (*decibels)(const float* power, float* level, std::size_t count);

  // Oscillators: oscillators-inl.h

  /// waves[i][n] = exp(2 pi i turns_per_frame[i] t), where t = n + 1/2 - half counts from the
  /// middle of the block.
  void (*oscillate)(const float* turns_per_frame, std::size_t count, Waves waves);
  /// sum[n] += (offset + slope n) times the sum over i of weights[i] waves[i][n]
  void (*add_waves)(Waves waves, ConstSplit weights, std::size_t count, float offset, float slope,
                    Split sum);
  /// products[i] = the sum over n of signal[n] conj(waves[i][n])
  void (*correlate)(Waves waves, ConstSplit signal, std::size_t count, Split products);

  // Periods: periods-inl.h

  /// output[n] = the sum over t of taps[t] x[n stride + t]. The taps are whole vectors.
  void (*decimate)(const float* x, std::size_t stride, std::span<const float> taps, float* output,
                   std::size_t whole);
  /// The three rows of `sums` keep `memory` of what they were, and gain `cross`, the last `energy`,
  /// which is one beyond their length, and `energy`. Gives the first over the root of the others.
  void (*follow_likeness)(const float* cross, const float* energy, const float* memory,
                          Planes& sums, float* likeness);
  /// The slope reads two samples on either side.
  FitSums (*fit_sums)(const float* now, const float* then, std::size_t count);

  // The network: network-inl.h

  /// Raises the cells, which are not negative, to a parabola for each place. That has its height
  /// there, and is 0 at its reach on either side.
  void (*raise_arches)(const float* places, const float* heights, const float* reaches,
                       std::size_t count, float* cells);
  /// For kDenseRows rows of `count` inputs: outputs = max(inputs weights + bias, least). The
  /// weights are a row of `width` for each input, and then the bias. `width` is a multiple of 32.
  void (*dense)(const float* inputs, std::size_t count, const float* weights, std::size_t width,
                float least, float* outputs);
  /// The same for one row, and with no least. The inputs are a multiple of four, and the outputs
  /// whole vectors.
  void (*dense_row)(std::span<const float> inputs, const float* weights, std::span<float> outputs);
  /// One step of a gated recurrent unit, whose state is whole vectors. The sums from its input and
  /// from its state each hold those of the reset gate, the update gate and the candidate in turn.
  void (*update_gru)(const float* from_input, const float* from_state, std::span<float> state);
  /// x = exp(x) over the sum of those.
  void (*softmax)(float* x, std::size_t whole);
};

/// The kernels for the best instruction set that Highway allows at this moment.
const Kernels& select_kernels();

/// The same, chosen once.
inline const Kernels& kernels() {
  static const Kernels& chosen = select_kernels();
  return chosen;
}

}  // namespace hpshift::simd
