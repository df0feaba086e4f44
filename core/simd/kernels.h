// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "support/numbers.h"
#include "support/planes.h"

/// The inner loops, written with Google's Highway and compiled once for each instruction set. They
/// work on plain arrays, and know nothing of the effect.
///
/// A count named `whole` has to be a multiple of kVectorFloats. A kernel with a plain `count` works
/// in whole vectors too, so it may read and write up to a vector past the end, which the margins of
/// Planes allow. Only `sanitise` and the two interleaving kernels keep exactly to their count.
namespace hpshift::simd {

/// A read-only view of complex numbers in split form: one array of real parts and one of imaginary.
struct ConstSplit {
  const float* re;
  const float* im;
  Complex operator[](std::ptrdiff_t i) const { return {re[i], im[i]}; }
};

/// The same view, for writing.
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

/// A range of bins, from `first` up to but not including `end`.
struct Run {
  std::int32_t first;
  std::int32_t end;
};

/// The bins of a partial, with a weight for each: 1 inside the run, and 0 outside. An end that is
/// soft is a short crossfade instead: the last bin inside weighs 3/4, and the first outside 1/4.
struct Region {
  Run bins;
  bool soft_below;
  bool soft_above;
};

/// A region and how it is to be shifted. For each bin k, and t from 0 to 3:
///
///     to[k + offset + t] += gain taps[t] weight[k] from[k]
struct MovedRegion {
  Region region;
  /// The shift in whole bins.
  std::int32_t offset;
  /// The gain and the phase rotation.
  Complex gain;
  /// The filter that shifts by the remaining fraction of a bin.
  std::array<float, 4> taps;
};

/// The storage of an oscillator bank: complex sinusoids over one block, one after the other. They
/// are symmetric about the middle of the block, so only the second half of each is kept.
struct Waves {
  /// stride(half) floats for each wave. They have to be zeros at first.
  float* samples;
  /// Half the frames of a block: a power of two, and at least 8.
  std::size_t half;

  /// The floats from one wave to the next. The kernels read two vectors at a time, so neither part
  /// is shorter than that. One vector more keeps the waves from competing for the same cache sets.
  static constexpr std::size_t stride(std::size_t half) {
    return 2 * std::max(half, 2 * kVectorFloats) + kVectorFloats;
  }
  Split operator[](std::size_t i) const {
    float* wave = samples + i * stride(half);
    return {wave, wave + std::max(half, 2 * kVectorFloats)};
  }
};

/// The filters that oversample by four, for true peaks. They interpolate between x[n] and x[n + 1],
/// and are folded to use their symmetry. With s[t] and d[t] as the sum and the difference of the
/// pair x[n - t] and x[n + 1 + t]:
///
///     the value halfway          = the sum of half[t] s[t]
///     the values at the quarters = the sum of even[t] s[t], plus or minus that of odd[t] d[t]
struct QuarterTaps {
  static constexpr std::size_t kPairs = 8;
  std::array<float, kPairs> half;
  std::array<float, kPairs> even;
  std::array<float, kPairs> odd;
};

/// A polyphase interpolation filter. Row p gives the value at p / kPhases of the way from one
/// sample to the next, so the first and the last row lie on those samples. Each row weighs the
/// samples from seven before the first of the two to eight after it.
struct SincTaps {
  static constexpr std::size_t kTaps = kVectorFloats;
  static constexpr std::size_t kPhases = 32;
  alignas(kTaps * sizeof(float)) std::array<std::array<float, kTaps>, kPhases + 1> rows;
};

/// The weighted sums of products with which a signal is fitted, by least squares, to a delayed copy
/// of itself and the slope of that copy. The error is the current signal minus the delayed one.
struct FitSums {
  float current_squared;
  float current_by_delayed;
  float delayed_squared;
  float error_by_slope;
  float delayed_by_slope;
  float slope_squared;
};

/// The batch size of the `dense` kernel: how many sets of inputs go through a layer at once.
inline constexpr std::size_t kDenseRows = 6;

/// Two gain curves for a crossfade. Each is r(x) for an x that moves by `step` in a frame, where r
/// is 0 up to x = 0, and 1 from x = 1 on. In between it is a straight line, but for `corner_share`
/// at either end, where it is a parabola.
struct Crossfade {
  /// The first x of the gain that rises.
  float rising_from;
  /// The first x of the gain that falls.
  float falling_from;
  float step;
  float corner_share;
  /// The correlation of the two signals, from 0 to 1. Unlike signals add by their power, so both
  /// gains are raised in the middle, as far as it takes to keep the level to within 1%.
  float correlation;
};

/// The kernels of one instruction set. Each is tested against a plain loop.
struct Kernels {
  // Samples: samples-inl.h

  /// Zeroes each sample whose magnitude is under `tiny` or over `huge`, or that is NaN. Returns
  /// true if any was of the last two kinds.
  bool (*sanitise)(float* samples, std::size_t count, float tiny, float huge);
  /// left[n] = pairs[2 n], and right[n] = pairs[2 n + 1]
  void (*deinterleave_pair)(const float* pairs, float* left, float* right, std::size_t count);
  /// pairs[2 n] = left[n], and pairs[2 n + 1] = right[n]
  void (*interleave_pair)(const float* left, const float* right, float* pairs, std::size_t count);
  /// product[n] = a[n] b[n]
  void (*multiply)(const float* a, const float* b, float* product, std::size_t whole);
  /// The sum of a[n] b[n].
  float (*dot)(const float* a, const float* b, std::size_t whole);
  /// The sum of weight[n] x[n]^2.
  float (*weighted_energy)(const float* x, const float* weight, std::size_t whole);
  /// The sums of (a[n] + b[n])^2 and of (a[n] - b[n])^2. For a stereo pair those are the energies
  /// of mid and side.
  std::array<float, 2> (*sum_and_difference)(const float* a, const float* b, std::size_t whole);
  /// The sums of x[n]^2, of (x[n] - x[n - 1])^2, and of (x[n] - 2 x[n - 1] + x[n - 2])^2. Each
  /// stresses the treble more than the one before. It reads from x[-2] on.
  std::array<float, 3> (*difference_energies)(const float* x, std::size_t whole);
  /// sum[n] += gain window[n] x[n]. Returns by how much the energy of `sum` grew.
  float (*overlap_add)(const float* x, const float* window, float gain, float* sum,
                       std::size_t whole);

  /// The greatest |x[n]|.
  float (*peak)(const float* x, std::size_t count);
  /// Raises peaks[n] to the greatest magnitude of the signal at n, n + 1/4, n + 1/2 and n + 3/4.
  /// Returns the greatest peaks[n]. It reads from x[-7] to x[count + 7], and a vector beyond.
  float (*true_peaks)(const float* x, const QuarterTaps& taps, float* peaks, std::size_t count);
  /// Band-limited interpolation: output[r][n] = row r of x at the position first + n step, which
  /// must not be negative. The rows of x are `stride` floats apart. The filter for a position is
  /// interpolated linearly between two rows of `taps`.
  void (*resample)(const float* x, std::size_t stride, const SincTaps& taps, double first,
                   double step, Planes& output, std::size_t count);
  /// An FIR filter or a cross-correlation: output[n] = the sum over t of taps[t] x[n + t].
  /// `tap_count` is a multiple of four.
  void (*filter)(const float* x, const float* taps, std::size_t tap_count, float* output,
                 std::size_t whole);
  /// Fades `signal` in and `other` out, row by row, and leaves the sum in `signal`.
  void (*crossfade)(Crossfade fade, const Planes& other, Planes& signal, std::size_t count);
  /// Runs eight independent chains of first-order allpass sections, in place. `groups` holds
  /// `count` groups of eight samples, one for each chain. Each section has eight coefficients c and
  /// eight states s, and computes y = c x + s and then s = c y - x. `sections` is a multiple of
  /// four.
  void (*allpass_chain)(const float* coefficients, float* states, std::size_t sections,
                        float* groups, std::size_t count);

  // Bins: bins-inl.h

  /// The last step of a real FFT. `packed` is the interleaved transform of `half` complex points
  /// that were made of the even and odd samples, and has room for one more point. From it come bins
  /// 0 to `half` of the real transform. twiddle[k] is exp(-i pi k / half).
  void (*unpack_real)(float* packed, ConstSplit twiddle, Split bins, std::size_t half);
  /// The inverse of unpack_real, times two: the first step of an inverse real FFT.
  void (*pack_real)(ConstSplit bins, ConstSplit twiddle, float* packed, std::size_t half);
  /// powers[k] = |x[k]|^2, or with `add`, powers[k] += |x[k]|^2.
  void (*power)(ConstSplit x, bool add, float* powers, std::size_t count);
  /// Lists the indices of the local maxima in `peaks` and of the minima between them in `troughs`,
  /// and returns the number of maxima. It also reads the margins on either side of the `count`
  /// values, which must hold one negative number throughout.
  std::size_t (*find_peaks)(const float* power, std::size_t count, std::int32_t* peaks,
                            std::int32_t* troughs);
  /// The first bin of the run that has its greatest power.
  std::int32_t (*strongest_bin)(Run run, const float* power);
  /// sums[r] = the sum of x[k] over run r.
  void (*sum_runs)(std::span<const Run> runs, const float* x, float* sums);
  /// sums[r] = the sum of |x[k]|^2 over run r.
  void (*power_runs)(std::span<const Run> runs, ConstSplit x, float* sums);
  /// The sum of a[k] conj(b[k]) over the run: the cross-spectrum of its bins.
  Complex (*cross_run)(Run run, ConstSplit a, ConstSplit b);
  /// Adds each region of `from`, shifted as its MovedRegion says, to `to`. The rows of both are the
  /// real and the imaginary part of each channel in turn.
  void (*move_regions)(std::span<const MovedRegion> moves, const Planes& from, Planes& to);
  /// gains[k] += gain weight[k], with the weights of the region.
  void (*add_to_region)(const Region& region, Complex gain, Split gains);
  /// sum[k] += a[k] b[k]
  void (*add_products)(ConstSplit a, ConstSplit b, Split sum, std::size_t count);
  /// product[k] = a[k] b[k]. The product may be one of the factors' own arrays.
  void (*rotate)(ConstSplit a, ConstSplit b, Split product, std::size_t count);

  // Angles and logarithms: angles-inl.h

  /// turns[i] = arg(z[i]) / 2 pi, from -0.5 to 0.5. The angle of 0 is 0.
  void (*angles)(ConstSplit z, float* turns, std::size_t count);
  /// z[i] = exp(2 pi j turns[i])
  void (*phasors)(const float* turns, Split z, std::size_t count);
  /// level[i] = 10 log10(power[i]), and never under -300.
  void (*decibels)(const float* power, float* level, std::size_t count);

  // Oscillators: oscillators-inl.h

  /// waves[i][n] = exp(2 pi j turns_per_frame[i] t), where t = n + 1/2 - half is the time from the
  /// middle of the block.
  void (*oscillate)(const float* turns_per_frame, std::size_t count, Waves waves);
  /// Additive synthesis: sum[n] += (offset + slope n) times the sum over i of weights[i]
  /// waves[i][n].
  void (*add_waves)(Waves waves, ConstSplit weights, std::size_t count, float offset, float slope,
                    Split sum);
  /// The block's Fourier transform at each wave's frequency: products[i] = the sum over n of
  /// signal[n] conj(waves[i][n]).
  void (*correlate)(Waves waves, ConstSplit signal, std::size_t count, Split products);

  // Pitch tracking: periods-inl.h

  /// An FIR filter that keeps one output in `stride`: output[n] = the sum over t of taps[t] x[n
  /// stride + t]. The taps are whole vectors.
  void (*decimate)(const float* x, std::size_t stride, std::span<const float> taps, float* output,
                   std::size_t whole);
  /// One step of a running normalised autocorrelation. For each of the N = sums.length() lags j,
  /// `cross` has the product of the newest samples with the delayed ones, and `energy` the energy
  /// of the delayed ones. energy[N] is that of the newest. Three leaky integrators are updated:
  ///
  ///     sums[0][j] = memory[j] sums[0][j] + cross[j]
  ///     sums[1][j] = memory[j] sums[1][j] + energy[N]
  ///     sums[2][j] = memory[j] sums[2][j] + energy[j]
  ///
  /// Then correlation[j] = sums[0][j] / sqrt(sums[1][j] sums[2][j]).
  void (*running_correlation)(const float* cross, const float* energy, const float* memory,
                              Planes& sums, float* correlation);
  /// The sums over `count` samples, under a parabolic (Welch) window. The slope is a five-point
  /// derivative, so `delayed` is read two samples beyond either end.
  FitSums (*fit_sums)(const float* current, const float* delayed, std::size_t count);
  /// The sum of x[n]^2 exp(-2 pi i n / count), and the sum of x[n]^2. The first over the second is
  /// the circular mean of the power in one period.
  std::pair<Complex, float> (*power_around_circle)(const float* x, std::size_t count);

  // Neural networks: network-inl.h

  /// Draws `count` peaks into an array as parabolas, and keeps the highest value in each cell:
  ///
  ///     cells[c] = max(cells[c], heights[i] (1 - ((c - centres[i]) / half_widths[i])^2))
  ///
  /// The cells must not be negative, and no parabola may reach below index 0.
  void (*draw_parabolas)(const float* centres, const float* heights, const float* half_widths,
                         std::size_t count, float* cells);
  /// A fully connected layer for kDenseRows rows of `count` inputs each: outputs = max(inputs
  /// weights + bias, least). A `least` of 0 makes that a ReLU. `weights` has a row of `width` for
  /// each input, and then a row for the bias. `width` is a multiple of 32.
  void (*dense)(const float* inputs, std::size_t count, const float* weights, std::size_t width,
                float least, float* outputs);
  /// A fully connected layer for one row, with no activation: outputs = inputs weights + bias. The
  /// weights are laid out as for `dense`. The inputs are a multiple of four, and the outputs whole
  /// vectors.
  void (*dense_row)(std::span<const float> inputs, const float* weights, std::span<float> outputs);
  /// One step of a gated recurrent unit (GRU), whose state h is whole vectors. `from_input` (x) and
  /// `from_state` (s) are the outputs of its two linear layers. Each holds the terms of the reset
  /// gate r, the update gate z and the candidate c in turn:
  ///
  ///     r = sigmoid(x_r + s_r),   z = sigmoid(x_z + s_z),   c = tanh(x_c + r s_c)
  ///     h = z h + (1 - z) c
  void (*update_gru)(const float* from_input, const float* from_state, std::span<float> state);
  /// x[i] = exp(x[i]) / the sum of exp(x), in place.
  void (*softmax)(float* x, std::size_t whole);
};

/// The kernels for the best instruction set that Highway allows at this moment.
const Kernels& select_kernels();

/// The kernels that the effect uses. They are selected at the first call.
inline const Kernels& kernels() {
  static const Kernels& chosen = select_kernels();
  return chosen;
}

}  // namespace hpshift::simd
