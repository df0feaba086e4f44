// SPDX-License-Identifier: GPL-2.0-or-later

#include "voices.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "measures.h"
#include "spectrum.h"

namespace hpshift::test {
namespace {

using std::numbers::pi;

double dot_product(const float* a, const float* b, std::size_t count) {
  return std::inner_product(a, a + count, b, 0.0);
}

/// The LPC prediction-error filter of a Hann-windowed piece, by the Levinson-Durbin recursion.
std::vector<double> whitening_filter(Audio piece, std::size_t order) {
  const std::size_t size = piece.frames();
  for (std::size_t n = 0; n < size; ++n)
    piece.samples[n] *= static_cast<float>(
        std::pow(std::sin(pi * static_cast<double>(n) / static_cast<double>(size)), 2));
  std::vector<double> lags;
  for (std::size_t lag = 0; lag <= order; ++lag)
    lags.push_back(dot_product(piece.samples.data(), piece.samples.data() + lag, size - lag));
  std::vector<double> filter{1};
  double error = 1.00001 * lags[0];
  for (std::size_t m = 1; m <= order; ++m) {
    double sum = 0;
    for (std::size_t i = 0; i < m; ++i) sum += filter[i] * lags[m - i];
    const double reflection = -sum / error;
    filter.push_back(0);
    const std::vector<double> before = filter;
    for (std::size_t i = 1; i <= m; ++i) filter[i] += reflection * before[m - i];
    error *= 1 - reflection * reflection;
  }
  return filter;
}

/// A spectrogram in 130 triangular quarter-tone bands from 100 Hz, one frame after another. Each
/// power is raised to 0.3, which roughly follows loudness.
std::vector<double> quarter_tones(const Audio& audio) {
  const std::size_t size = 8192;
  const double bin_hz = audio.rate / static_cast<double>(size);
  const Audio padded = silence(0.1, 1, audio.rate).then(audio).then(silence(0.1, 1, audio.rate));
  std::vector<double> spectrogram;
  for (std::size_t n = 0; n + size <= padded.frames(); n += size / 4) {
    const Spectrum bins = windowed_spectrum(padded.frames_between(n, n + size), size, 1);
    for (int step = 0; step < 130; ++step) {
      const double centre = 100 * std::exp2(step / 24.0) / bin_hz;
      const double reach = std::max(0.0293 * centre, 1.0);
      double sum = 0;
      for (auto k = static_cast<std::size_t>(centre - reach) + 1;
           k <= static_cast<std::size_t>(centre + reach); ++k)
        sum += (1 - std::abs(static_cast<double>(k) - centre) / reach) * std::norm(bins[k]);
      spectrogram.push_back(std::pow(sum, 0.3));
    }
  }
  return spectrogram;
}

}  // namespace

std::vector<int> harmonics(int first, int last, int step) {
  std::vector<int> numbers;
  for (int number = first; number <= last; number += step) numbers.push_back(number);
  return numbers;
}

std::vector<double> partials_of(double hz, const std::vector<int>& numbers, double stiffness) {
  std::vector<double> partials(numbers.size());
  std::ranges::transform(numbers, partials.begin(),
                         [&](int h) { return hz * h * std::sqrt(1 + stiffness * h * h); });
  return partials;
}

Audio overtones(const std::vector<double>& hz, double seconds) {
  Audio sum = silence(seconds);
  for (const double each : hz) {
    const double gain = kAmplitude * hz.front() / each;
    for (std::size_t n = 0; n < sum.frames(); ++n) {
      sum.samples[n] += static_cast<float>(
          gain * std::cos(2 * pi * each * static_cast<double>(n) / kRate + each * each));
    }
  }
  return sum;
}

Audio chord(const std::vector<double>& notes, double seconds) {
  Audio sum = silence(seconds);
  for (const double note : notes)
    sum = sum + 0.5 * overtones(partials_of(midi_hz(note), harmonics(1, 6)), seconds);
  return sum;
}

Audio vowel(const std::function<double(double)>& hz, double seconds) {
  struct Formant {
    double hz;
    double width_hz;
    double gain;
  };
  constexpr std::array<Formant, 4> kFormants{
      {{250, 200, 0.05}, {700, 100, 0.1}, {1150, 120, 0.05}, {2700, 180, 0.015}}};
  Audio result = silence(seconds);
  double phase = 0;
  for (std::size_t n = 0; n < result.frames(); ++n) {
    const double now_hz = hz(static_cast<double>(n) / kRate);
    const std::complex<double> step = std::polar(1.0, phase += 2 * pi * now_hz / kRate);
    std::complex<double> wave = 1;
    double sum = 0;
    for (int h = 1; h <= 24 || h * now_hz < 4000; ++h) {
      wave *= step;
      for (const Formant& formant : kFormants) {
        const double off = (h * now_hz - formant.hz) / formant.width_hz;
        sum += wave.real() * formant.gain / (1 + off * off);
      }
    }
    result.samples[n] = static_cast<float>(sum);
  }
  return result;
}

Audio living_vowel(const std::function<double(double)>& hz, double seconds, unsigned seed) {
  constexpr double kJitterCents = 4;
  constexpr double kBreathDb = -26;
  constexpr double kFloorDb = -50;
  const auto at_power = [](const Audio& audio, double wanted) {
    return std::sqrt(wanted / power(audio)) * audio;
  };
  const Audio jitter = at_power(low_pass(noise(seconds + 0.01, seed), 40), 1);
  const Audio voice = vowel(
      [&](double time) {
        return hz(time) * std::exp2(kJitterCents / 1200 * jitter.samples[jitter.frame_at(time)]);
      },
      seconds);
  return voice +
         at_power(low_pass(noise(seconds, seed + 1), 3000),
                  power(voice) * std::pow(10, kBreathDb / 10)) +
         at_power(noise(seconds, seed + 2), power(voice) * std::pow(10, kFloorDb / 10));
}

Audio singer(const std::vector<double>& hz, double seconds_each, double vibrato_cents) {
  constexpr double kSlideSeconds = 0.06;
  const auto pitch = [&](double time) {
    const std::size_t note = std::min(static_cast<std::size_t>(time / seconds_each), hz.size() - 1);
    const double to_go =
        std::max(0.0, 1 - (time - static_cast<double>(note) * seconds_each) / kSlideSeconds);
    return hz[note] * std::pow(hz[note > 0 ? note - 1 : 0] / hz[note], to_go) *
           std::exp2(vibrato_cents / 1200 * std::sin(2 * pi * 5.5 * time));
  };
  return vowel(pitch, seconds_each * static_cast<double>(hz.size()));
}

Audio speech() {
  return read_file(
      "/usr/share/pocketsphinx/test/data/librivox/sense_and_sensibility_01_austen_64kb-0870.wav");
}

Audio dull_speech(double top_hz) {
  const Audio reader = speech();
  Audio result = silence(reader.seconds() - 0.001);
  for (std::size_t n = 0; n < result.frames(); ++n) {
    const double place = static_cast<double>(n) * reader.rate / kRate;
    const float* before = &reader.samples[static_cast<std::size_t>(place)];
    result.samples[n] = static_cast<float>(std::lerp(before[0], before[1], std::fmod(place, 1)));
  }
  return low_pass(result, top_hz);
}

Pitches::Pitches(const Audio& audio) {
  const Audio band = low_pass(audio, 3800);
  const std::size_t size = band.frame_at(0.025);
  const std::size_t longest = band.frame_at(1.0 / 60);
  const double least_energy = 0.2 * power(band) * static_cast<double>(size);
  std::vector<double> correlation(longest);
  for (std::size_t n = 0; n + size + longest < band.frames(); n += band.frame_at(0.01)) {
    const float* x = band.samples.data() + n;
    const double energy = dot_product(x, x, size);
    if (energy < least_energy) continue;
    double later = energy;
    for (std::size_t lag = 0; lag < longest; ++lag) {
      correlation[lag] = dot_product(x, x + lag, size) / std::sqrt(energy * later + 1e-30);
      later += double{x[lag + size]} * x[lag + size] - double{x[lag]} * x[lag];
    }
    // The period is the first peak that is nearly as high as the highest. Taking the highest itself
    // would often give a multiple of the period.
    const auto shortest = correlation.begin() + band.rate / 1200;
    const auto first = std::find_if(shortest, correlation.end(), [](double r) { return r < 0.5; });
    if (first == correlation.end()) continue;
    const double best = *std::max_element(first, correlation.end());
    auto at = std::find_if(first, correlation.end(), [&](double r) { return r >= 0.93 * best; });
    while (at + 1 < correlation.end() && at[1] > at[0]) ++at;
    if (best <= 0 || at + 1 >= correlation.end()) continue;
    const double offset = (at[-1] - at[1]) / (2 * (at[-1] - 2 * at[0] + at[1]));
    const double top = std::min(at[0] - (at[-1] - at[1]) * offset / 4, 0.99999);
    hz.push_back(band.rate / (static_cast<double>(at - correlation.begin()) + offset));
    periodic_db.push_back(ratio_db(top, 1 - top));
  }
}

std::vector<double> Pitches::cents_from(double reference_hz) const {
  std::vector<double> result = hz;
  for (double& each : result) each = cents(each, reference_hz);
  return result;
}

std::vector<double> Pitches::cents_off(const std::vector<int>& degrees, int root) const {
  std::vector<double> result = hz;
  for (double& each : result) each = std::abs(cents(each, nearest_note(each, degrees, root)));
  return result;
}

double pulses(const Audio& audio) {
  const std::size_t size = 640;
  const std::size_t order = 18;
  const double mean_power = power(audio);
  std::vector<double> kurtoses;
  for (std::size_t first = 0; first + size <= audio.frames(); first += size / 2) {
    const Audio piece = audio.frames_between(first, first + size);
    if (power(piece) < mean_power) continue;
    const std::vector<double> filter = whitening_filter(piece, order);
    double squares = 0;
    double fourths = 0;
    for (std::size_t n = order; n < size; ++n) {
      double left = 0;
      for (std::size_t i = 0; i <= order; ++i) left += filter[i] * piece.samples[n - i];
      squares += left * left;
      fourths += left * left * left * left;
    }
    kurtoses.push_back(fourths * static_cast<double>(size - order) / (squares * squares) - 3);
  }
  return quantile(kurtoses, 0.5);
}

double buzz(const Audio& hiss) {
  const std::size_t size = hiss.frame_at(0.04);
  const std::size_t longest = hiss.frame_at(0.02);
  double sum = 0;
  double pieces = 0;
  for (std::size_t first = 0; first + size + longest <= hiss.frames(); first += size, ++pieces) {
    const float* x = hiss.samples.data() + first;
    double best = 0;
    for (std::size_t lag = hiss.frame_at(0.0015); lag < longest; ++lag)
      best = std::max(best, dot_product(x, x + lag, size));
    sum += best / dot_product(x, x, size);
  }
  return sum / pieces;
}

double likeness(const Audio& audio, const Audio& ideal) {
  const std::vector<double> got = quarter_tones(audio);
  const std::vector<double> wanted = quarter_tones(ideal);
  double all = 0;
  double error = 0;
  for (std::size_t i = 0; i < std::min(got.size(), wanted.size()); ++i) {
    all += wanted[i] * wanted[i];
    error += (got[i] - wanted[i]) * (got[i] - wanted[i]);
  }
  return ratio_db(all, error);
}

}  // namespace hpshift::test
