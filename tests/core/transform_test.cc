// SPDX-License-Identifier: GPL-2.0-or-later

#include <hwy/targets.h>

#include <complex>
#include <functional>

#include "common.h"
#include "simd/kernels.h"
#include "transform/allpass_pair.h"
#include "transform/prediction.h"
#include "transform/stft.h"

namespace hpshift::test {
namespace {

using Exact = std::complex<double>;

TEST(Stft, ReconstructsExactlyForEveryWindowAndOverlap) {
  const std::size_t size = 256;
  const Audio signal = noise(0.05, 1);
  SampleQueue input(1, signal.frames());
  std::ranges::copy(signal.samples, input.at(0, input.extend(signal.frames())));
  for (const Window window : {Window::kHann, Window::kHamming, Window::kBlackman}) {
    for (const std::size_t overlap : {2, 4, 8}) {
      Stft stft({size, overlap, window}, 1);
      Spectra spectra(1, size / 2 + 1);
      SampleQueue output(1, signal.frames());
      while (output.size() + size <= input.size()) {
        stft.analyse(input, output.end(), spectra);
        stft.synthesise(spectra);
        stft.finish_frame(output);
      }
      ASSERT_GT(output.size(), 4 * size);
      for (Frame n = size; n < output.end(); ++n)
        ASSERT_NEAR(*output.at(0, n), *input.at(0, n), 2e-7) << overlap;
    }
  }
}

TEST(RealFft, MatchesTheDefinition) {
  const std::size_t size = 128;
  const Audio signal = noise(0.01, 2, 1);
  RealFft fft(size);
  ComplexPlanes bins(1, size / 2 + 1);
  std::copy_n(signal.samples.begin(), size, fft.samples());
  fft.forward(bins[0]);
  for (std::size_t k = 0; k <= size / 2; ++k) {
    Exact sum;
    for (std::size_t n = 0; n < size; ++n)
      sum +=
          std::polar(1.0, -kTwoPi * static_cast<double>(k * n) / size) * double{signal.samples[n]};
    EXPECT_LT(std::abs(Exact(bins[0][k]) - sum), 2e-5) << k;
  }
}

TEST(AllpassPair, MakesASignalOfSteadyMagnitudeFromASinusoid) {
  // Any of the negative frequency that is left beats with the positive one.
  constexpr std::size_t kBlock = 64;
  for (const double hz : {35.0, 1000.0, 22000.0}) {
    AllpassPair hilbert(kRate, 1, kBlock);
    ComplexPlanes block(1, kBlock);
    double worst = 0;
    for (std::size_t first = 0; first < kRate; first += kBlock) {
      for (std::size_t n = 0; n < kBlock; ++n) {
        const double phase = kTwoPi * hz * static_cast<double>(first + n) / kRate;
        block[0].re[n] = block[0].im[n] = static_cast<float>(std::sin(phase));
      }
      hilbert.process(block);
      for (std::size_t n = 0; n < kBlock && first > kRate / 2; ++n)
        worst = std::max(worst, std::abs(std::abs(Exact(block[0][n])) - 1));
    }
    EXPECT_LT(20 * std::log10(worst), -70) << hz;
  }
}

TEST(Prediction, ContinuesAChordAndLetsNoiseDieAway) {
  const auto continued = [](const Audio& past) {
    Audio future = silence(0.02);
    predict(past.samples, future.samples);
    return future;
  };
  const Audio chord = tones({220, 277.18, 1320}, 1);
  const Audio truth = chord.between(0.5, 0.52);
  EXPECT_LT(db(continued(chord.between(0, 0.5)) - truth, truth), -30);
  const Audio hiss = noise(0.5, 1);
  EXPECT_LT(db(continued(hiss).between(0.01, 0.02), hiss), -15);
}

/// Each instruction set that this machine has, against plain loops.
class Kernel : public testing::TestWithParam<std::int64_t> {
 protected:
  static constexpr std::size_t kCount = 64;
  static constexpr simd::Run kRun{3, 42};

  Kernel() {
    hwy::SetSupportedTargetsForTest(GetParam());
    k = simd::select_kernels();
    hwy::SetSupportedTargetsForTest(0);
    Dice dice(3);
    for (const simd::Split row : {a, b, c}) {
      for (std::size_t i = 0; i < 2 * kCount; ++i)
        row.set(i, Complex(Exact(dice.between(-1, 1), dice.between(-1, 1))));
    }
  }

  using Formula = std::function<Exact(std::size_t)>;

  static Exact sum(std::size_t first, std::size_t end, const Formula& term) {
    Exact total;
    for (std::size_t i = first; i < end; ++i) total += term(i);
    return total;
  }
  static void expect(Exact actual, Exact wanted) {
    EXPECT_LT(std::abs(actual - wanted), 2e-5) << actual << wanted;
  }
  static void expect_each(simd::Split actual, std::size_t count, const Formula& wanted) {
    for (std::size_t i = 0; i < count; ++i) expect(actual[i], wanted(i));
  }

  simd::Kernels k{};
  ComplexPlanes rows{5, 2 * kCount + 2};
  simd::Split a = rows[0], b = rows[1], c = rows[2], out = rows[3], more = rows[4];
};

TEST_P(Kernel, SanitisesAndSaysSo) {
  std::vector<float> samples(37, 0.5F);
  samples[1] = 1e-20F;
  EXPECT_FALSE(k.sanitise(samples.data(), samples.size(), 1e-15F, 100));
  EXPECT_EQ(samples[1], 0);
  for (const float bad : {NAN, INFINITY, -101.0F}) {
    for (const std::size_t at : {5, 36}) {
      samples[at] = bad;
      EXPECT_TRUE(k.sanitise(samples.data(), samples.size(), 1e-15F, 100));
      EXPECT_EQ(samples[at], 0);
    }
  }
  EXPECT_EQ(std::ranges::count(samples, 0.5F), 34);
}

TEST_P(Kernel, InterleavesPairs) {
  k.deinterleave_pair(a.re, out.re, out.im, 37);
  expect_each(out, 37, [&](std::size_t i) { return Exact(a.re[2 * i], a.re[2 * i + 1]); });
  k.interleave_pair(out.re, out.im, more.re, 37);
  EXPECT_TRUE(std::equal(a.re, a.re + 74, more.re));
}

TEST_P(Kernel, MultipliesAndSums) {
  k.multiply(a.re, b.re, out.re, kCount);
  expect_each(out, kCount, [&](std::size_t i) { return a.re[i] * b.re[i]; });
  expect(k.dot(a.re, b.re, kCount),
         sum(0, kCount, [&](std::size_t i) { return a.re[i] * b.re[i]; }));
  expect(k.weighted_energy(a.re, b.re, kCount),
         sum(0, kCount, [&](std::size_t i) { return square(a.re[i]) * b.re[i]; }));
  const auto both = k.sum_and_difference(a.re, b.re, kCount);
  expect({both[0], both[1]}, sum(0, kCount, [&](std::size_t i) {
           return Exact(square(a.re[i] + b.re[i]), square(a.re[i] - b.re[i]));
         }));

  const auto energies = k.difference_energies(a.re + 2, 16);
  expect(energies[0], sum(2, 18, [&](std::size_t i) { return square(a.re[i]); }));
  expect(energies[1], sum(2, 18, [&](std::size_t i) { return square(a.re[i] - a.re[i - 1]); }));
  expect(energies[2], sum(2, 18, [&](std::size_t i) {
           return square(a.re[i] - 2 * a.re[i - 1] + a.re[i - 2]);
         }));

  std::copy_n(c.re, kCount, out.re);
  const float added_energy = k.overlap_add(a.re, b.re, 0.5F, out.re, kCount);
  expect_each(out, kCount, [&](std::size_t i) { return c.re[i] + 0.5 * a.re[i] * b.re[i]; });
  expect(added_energy,
         sum(0, kCount, [&](std::size_t i) { return square(out.re[i]) - square(c.re[i]); }));
}

TEST_P(Kernel, TurnsAHalfSizeTransformIntoARealOneAndBack) {
  const auto root = [](std::size_t n) {
    return std::polar(1.0, -kPi * static_cast<double>(n) / kCount);
  };
  for (std::size_t i = 0; i < kCount; ++i) {
    const Exact point = sum(0, kCount, [&](std::size_t n) {
      return Exact(a.re[2 * n], a.re[2 * n + 1]) * root(2 * i * n);
    });
    b.re[2 * i] = static_cast<float>(point.real());
    b.re[2 * i + 1] = static_cast<float>(point.imag());
    c.set(i, Complex(root(i)));
  }
  k.unpack_real(b.re, c, out, kCount);
  expect_each(out, kCount + 1, [&](std::size_t i) {
    return sum(0, 2 * kCount, [&](std::size_t n) { return double{a.re[n]} * root(i * n); });
  });
  k.pack_real(out, c, more.re, kCount);
  expect_each(more, 2 * kCount, [&](std::size_t i) { return 2 * b.re[i]; });
}

TEST_P(Kernel, MeasuresBins) {
  k.power(a, false, more.re, 37);
  k.power(b, true, more.re, 37);
  expect_each(more, 37, [&](std::size_t i) { return std::norm(a[i]) + std::norm(b[i]); });

  float total = 0;
  k.sum_runs({&kRun, 1}, a.re, &total);
  expect(total, sum(3, 42, [&](std::size_t i) { return a.re[i]; }));
  k.power_runs({&kRun, 1}, a, &total);
  expect(total, sum(3, 42, [&](std::size_t i) { return std::norm(a[i]); }));
  expect(k.cross_run(kRun, a, b),
         sum(3, 42, [&](std::size_t i) { return a[i] * std::conj(b[i]); }));
  EXPECT_EQ(k.strongest_bin({3, 30}, more.re),
            std::max_element(more.re + 3, more.re + 30) - more.re);
}

TEST_P(Kernel, FindsPeaksAndTroughs) {
  std::fill_n(out.re - 1, kCount + 1, -1.0F);
  std::transform(a.re, a.re + 41, out.re, square<float>);
  std::vector<std::int32_t> wanted_peaks;
  std::vector<std::int32_t> wanted_troughs;
  for (std::int32_t i = 0; i < 41; ++i) {
    if (out.re[i] > std::max(out.re[i - 1], out.re[i + 1])) wanted_peaks.push_back(i);
    if (out.re[i] < std::min(out.re[i - 1], out.re[i + 1])) wanted_troughs.push_back(i);
  }
  std::vector<std::int32_t> peaks(kCount);
  std::vector<std::int32_t> troughs(kCount);
  peaks.resize(k.find_peaks(out.re, 41, peaks.data(), troughs.data()));
  troughs.resize(peaks.size() - 1);
  EXPECT_EQ(peaks, wanted_peaks);
  EXPECT_EQ(troughs, wanted_troughs);
}

TEST_P(Kernel, FindsPeaksAtAndBetweenSamples) {
  simd::QuarterTaps taps{};
  std::copy_n(b.re, taps.half.size(), taps.half.begin());
  std::copy_n(b.im, taps.even.size(), taps.even.begin());
  std::copy_n(c.re, taps.odd.size(), taps.odd.begin());
  const float* x = a.re + 8;
  const float most = k.true_peaks(x, taps, out.re, 37);
  for (std::size_t n = 0; n < 37; ++n) {
    const auto filtered = [&](const auto& sums, double sign) {
      return std::abs(sum(0, sums.size(), [&](std::size_t t) {
        return sums[t] * (*(x + n - t) + x[n + 1 + t]) +
               sign * taps.odd[t] * (*(x + n - t) - x[n + 1 + t]);
      }));
    };
    expect(out.re[n], std::max({double{std::abs(x[n])}, filtered(taps.half, 0),
                                filtered(taps.even, 1), filtered(taps.even, -1)}));
  }
  EXPECT_EQ(most, *std::max_element(out.re, out.re + 37));
  a.re[20] = -2;
  a.re[37] = 3;
  EXPECT_EQ(k.peak(a.re, 37), 2);
}

TEST_P(Kernel, GivesARegionAGainWithSoftEnds) {
  const Complex gain{0.6F, -0.3F};
  k.add_to_region({.bins = kRun, .soft_below = true, .soft_above = false}, gain, more);
  k.add_products(more, a, out, kCount);
  expect_each(out, kCount, [&](std::size_t i) {
    const float share = i == 2 ? 0.25F : i == 3 ? 0.75F : i > 3 && i < 42 ? 1 : 0;
    return Exact(share * gain * a[i]);
  });
}

TEST_P(Kernel, MovesARegion) {
  const Complex gain{0.6F, -0.3F};
  ComplexPlanes source(2, kCount);
  ComplexPlanes sink(2, kCount);
  for (std::size_t i = 0; i < kCount; ++i) source[1].set(i, a[i]);
  const simd::MovedRegion move{.region = {.bins = kRun, .soft_below = false, .soft_above = true},
                               .offset = 7,
                               .gain = gain,
                               .taps = {b.re[0], b.re[1], b.re[2], b.re[3]}};
  k.move_regions({&move, 1}, source.rows(), sink.rows());
  expect_each(sink[1], kCount, [&](std::size_t to) {
    return sum(3, 43, [&](std::size_t from) {
      const float share = from == 42 ? 0.25F : from == 41 ? 0.75F : 1;
      return to >= from + 7 && to < from + 11 ? share * gain * b.re[to - from - 7] * a[from] : 0;
    });
  });
}

TEST_P(Kernel, ResamplesWithTapsThatAreInterpolated) {
  simd::SincTaps taps{};
  for (std::size_t phase = 0; phase < taps.rows.size(); ++phase) {
    taps.rows[phase][8] = static_cast<float>(phase) / simd::SincTaps::kPhases;
    taps.rows[phase][7] = 1 - taps.rows[phase][8];
  }
  ComplexPlanes made(1, 20);
  k.resample(a.re + 8, rows.rows().stride(), taps, 0.3, 1.21, made.rows(), 20);
  expect_each(made[0], 20, [&](std::size_t n) {
    const double at = 8.3 + 1.21 * static_cast<double>(n);
    const auto whole = static_cast<std::size_t>(at);
    return Exact(a[whole]) + (at - std::floor(at)) * Exact(a[whole + 1] - a[whole]);
  });
  k.resample(a.re + 8, rows.rows().stride(), taps, 1.3, 1, made.rows(), 20);
  expect_each(made[0], 20,
              [&](std::size_t n) { return 0.7 * Exact(a[n + 9]) + 0.3 * Exact(a[n + 10]); });
}

TEST_P(Kernel, CrossfadesAtAConstantLevel) {
  // The first row shows the rising gain, and the second the falling one.
  const auto gains = [&](float correlation) {
    Planes signal(2, 41);
    Planes other(2, 41);
    std::fill_n(signal[0], 41, 1.0F);
    std::fill_n(other[1], 41, 1.0F);
    k.crossfade({.rising_from = 0,
                 .falling_from = 1,
                 .step = 0.025F,
                 .corner_share = 0.2F,
                 .correlation = correlation},
                other, signal, 41);
    return signal;
  };
  const Planes alike = gains(1);
  const Planes unlike = gains(0);
  for (std::size_t n = 0; n <= 40; ++n) {
    EXPECT_NEAR(alike[0][n] + alike[1][n], 1, 1e-6) << n;
    EXPECT_NEAR(std::hypot(unlike[0][n], unlike[1][n]), 1, 0.01) << n;
  }
  // The line has a slope of 1.25, and the parabola reaches that at x = 0.2.
  for (const auto& [n, gain] : {std::pair{0, 0.0}, {4, 0.03125}, {8, 0.125}, {20, 0.5}, {40, 1.0}})
    EXPECT_NEAR(alike[0][n], gain, 1e-6) << n;
}

TEST_P(Kernel, FindsTheCircularMeanOfAPeriod) {
  for (const std::size_t count : {3U, 16U, 37U}) {
    Exact around;
    double power = 0;
    for (std::size_t n = 0; n < count; ++n) {
      around += std::polar<double>(a.re[n] * a.re[n],
                                   -kTwoPi * static_cast<double>(n) / static_cast<double>(count));
      power += a.re[n] * a.re[n];
    }
    const auto [found_around, found_power] = k.power_around_circle(a.re, count);
    EXPECT_NEAR(std::abs(Exact(found_around) - around), 0, 1e-4 * power) << count;
    EXPECT_NEAR(found_power, power, 1e-5 * power) << count;
  }
}

TEST_P(Kernel, Filters) {
  k.filter(b.re, a.re, 12, out.re, 32);
  expect_each(out, 32, [&](std::size_t n) {
    return sum(0, 12, [&](std::size_t t) { return a.re[t] * b.re[n + t]; });
  });
}

TEST_P(Kernel, MeasuresPeriods) {
  k.decimate(b.re, 3, {a.re, 32}, out.re, 16);
  expect_each(out, 16, [&](std::size_t n) {
    return sum(0, 32, [&](std::size_t t) { return a.re[t] * b.re[3 * n + t]; });
  });

  Planes sums(3, 32);
  std::transform(c.re, c.re + 33, c.re, [](float x) { return x + 2; });
  for (const float* cross : {a.re, a.im}) k.running_correlation(cross, c.re, b.re, sums, out.re);
  for (std::size_t j = 0; j < 32; ++j) {
    EXPECT_NEAR(out.re[j] * (1 + b.re[j]) * std::sqrt(c.re[32] * c.re[j]),
                b.re[j] * a.re[j] + a.im[j], 1e-5);
  }

  // A straight line has a slope of 1, and the weights of a parabola add up to two thirds.
  std::iota(more.re, more.re + 60, 0.0F);
  std::fill_n(out.re, 60, 2.0F);
  const simd::FitSums fit = k.fit_sums(out.re, more.re + 2, 37);
  const double weight = 37 * 2.0 / 3;
  EXPECT_NEAR(fit.slope_squared / weight, 1, 1e-3);
  EXPECT_NEAR(fit.current_squared / weight, 4, 1e-2);
  EXPECT_NEAR(fit.delayed_by_slope / weight, 20, 1e-2);
  EXPECT_NEAR(fit.current_by_delayed / weight, 40, 0.1);
  EXPECT_NEAR(fit.error_by_slope / weight, -18, 1e-2);
  EXPECT_NEAR(fit.delayed_squared / weight, 400 + 37 * 37 / 20.0, 0.5);
}

TEST_P(Kernel, RunsEightAllpassFilters) {
  std::fill_n(out.re, 8, 1.0F);
  // One section in each four does something.
  std::fill_n(a.re + 8, 48, 1.0F);
  k.allpass_chain(a.re, more.re, 8, out.re, 2);
  for (std::size_t lane = 0; lane < 8; ++lane) {
    // The impulse response of (c - 1/z) / (1 - c/z) begins with c and c^2 - 1.
    const float first = a.re[lane];
    const float last = a.re[56 + lane];
    EXPECT_NEAR(out.re[lane], first * last, 1e-6);
    EXPECT_NEAR(out.re[8 + lane], first * (last * last - 1) + last * (first * first - 1), 1e-5);
  }
}

TEST_P(Kernel, ComputesAnglesAndLogarithms) {
  a.set(0, 0);
  k.angles(a, more.re, kCount);
  k.phasors(b.re, out, kCount);
  k.decibels(c.re, more.im, kCount);
  for (std::size_t i = 0; i < kCount; ++i) {
    EXPECT_NEAR(more.re[i], std::arg(Exact(a[i])) / kTwoPi, 1e-7);
    EXPECT_LT(std::abs(Exact(out[i]) - std::polar(1.0, kTwoPi * b.re[i])), 5e-7);
    EXPECT_NEAR(more.im[i], c.re[i] > 0 ? 10 * std::log10(c.re[i]) : -300, 1e-4);
  }
}

TEST_P(Kernel, RunsABankOfOscillators) {
  const std::size_t count = 19;
  std::for_each(a.re, a.re + count, [](float& turns) { turns /= 16; });
  for (const std::size_t frames : {16, 32, 64, 128}) {
    Floats samples(count * simd::Waves::stride(frames / 2));
    const simd::Waves waves{samples.data(), frames / 2};
    const auto wave = [&](std::size_t i, std::size_t n) {
      return std::polar(
          1.0, kTwoPi * a.re[i] * (static_cast<double>(n) - static_cast<double>(frames - 1) / 2));
    };
    ComplexPlanes made(1, frames + 8);
    k.oscillate(a.re, count, waves);
    k.add_waves(waves, b, count, 0.5F, -0.004F, made[0]);
    expect_each(made[0], frames + 8, [&](std::size_t n) {
      return (n < frames ? 0.5 - 0.004 * static_cast<double>(n) : 0) *
             sum(0, count, [&](std::size_t i) { return Exact(b[i]) * wave(i, n); });
    });
    k.correlate(waves, c, count, more);
    expect_each(more, count, [&](std::size_t i) {
      return sum(0, frames, [&](std::size_t n) { return Exact(c[n]) * std::conj(wave(i, n)); });
    });
  }
}

TEST_P(Kernel, RotatesInPlace) {
  std::copy_n(a.re, kCount, out.re);
  std::copy_n(a.im, kCount, out.im);
  k.rotate(out, b, out, kCount);
  expect_each(out, kCount, [&](std::size_t i) { return Exact(a[i]) * Exact(b[i]); });
}

TEST_P(Kernel, DrawsParabolasAndKeepsTheHighest) {
  const std::array places{15.0F, 16.5F, 40.0F};
  k.draw_parabolas(places.data(), std::array{4.0F, 9.0F, 0.0F}.data(),
                   std::array{2.0F, 1.5F, 5.0F}.data(), places.size(), out.re);
  expect_each(out, kCount, [](std::size_t i) {
    return i == 14 ? 3.0 : i == 15 ? 4.0 : i == 16 || i == 17 ? 8.0 : 0.0;
  });
}

TEST_P(Kernel, TakesRowsThroughADenseLayer) {
  constexpr std::size_t kInputs = 5;
  constexpr std::size_t kWidth = 64;
  std::vector<float> weights((kInputs + 1) * kWidth);
  for (std::size_t i = 0; i < weights.size(); ++i) weights[i] = b.re[i % 61];
  std::vector<float> outputs(simd::kDenseRows * kWidth);
  k.dense(a.re, kInputs, weights.data(), kWidth, -0.1F, outputs.data());
  for (std::size_t n = 0; n < outputs.size(); ++n) {
    double wanted = weights[kInputs * kWidth + n % kWidth];
    for (std::size_t i = 0; i < kInputs; ++i)
      wanted += a.re[n / kWidth * kInputs + i] * weights[i * kWidth + n % kWidth];
    EXPECT_NEAR(outputs[n], std::max(wanted, -0.1), 1e-5) << n;
  }
}

TEST_P(Kernel, TakesOneRowThroughADenseLayer) {
  constexpr std::size_t kInputs = 12;
  constexpr std::size_t kWidth = 48;
  const Audio weights = noise(0.1, 1, 1);
  const Audio inputs = noise(0.1, 2, 1);
  std::array<float, kWidth> outputs{};
  k.dense_row({inputs.samples.data(), kInputs}, weights.samples.data(), outputs);
  for (std::size_t n = 0; n < kWidth; ++n) {
    double wanted = weights.samples[kInputs * kWidth + n];
    for (std::size_t i = 0; i < kInputs; ++i)
      wanted += inputs.samples[i] * weights.samples[i * kWidth + n];
    EXPECT_NEAR(outputs.at(n), wanted, 1e-5) << n;
  }
}

TEST_P(Kernel, StepsAGatedRecurrentUnit) {
  constexpr std::size_t kWidth = 32;
  const std::vector<float> input = noise(0.1, 1, 20).samples;
  const std::vector<float> recurrent = noise(0.1, 2, 2).samples;
  const std::vector<float> before = noise(0.1, 3, 0.5).samples;
  std::vector<float> state = before;
  k.update_gru(input.data(), recurrent.data(), {state.data(), kWidth});
  for (std::size_t n = 0; n < kWidth; ++n) {
    const auto gate = [&](std::size_t i) { return 1 / (1 + std::exp(-input[i] - recurrent[i])); };
    const double candidate = std::tanh(input[2 * kWidth + n] + gate(n) * recurrent[2 * kWidth + n]);
    EXPECT_NEAR(state[n], std::lerp(candidate, before[n], gate(kWidth + n)), 1e-5) << n;
  }
}

TEST_P(Kernel, TakesTheSoftmaxOfInputsOfAnySize) {
  std::array<float, 32> x{};
  x.fill(-1000);
  x[3] = 500;
  x[30] = 500 + std::log(3.0F);
  k.softmax(x.data(), x.size());
  EXPECT_NEAR(x[3], 0.25, 1e-4);
  EXPECT_NEAR(x[30], 0.75, 1e-4);
  EXPECT_NEAR(x[0], 0, 1e-9);
}

std::vector<std::int64_t> targets() {
  if (std::has_single_bit<std::uint64_t>(HWY_TARGETS)) return {HWY_TARGETS};
  return hwy::SupportedAndGeneratedTargets();
}

INSTANTIATE_TEST_SUITE_P(Targets, Kernel, testing::ValuesIn(targets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

}  // namespace
}  // namespace hpshift::test
