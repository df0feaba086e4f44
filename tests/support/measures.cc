// SPDX-License-Identifier: GPL-2.0-or-later

#include "measures.h"

#include <fftw3.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <mutex>
#include <numbers>
#include <numeric>

#include "spectrum.h"

namespace hpshift::test {
namespace {

using std::numbers::pi;
using Column = std::vector<double>;

double dot(const Column& a, const Column& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void remove_projection(Column& from, const Column& of) {
  const double share = dot(from, of) / std::max(dot(of, of), 1e-300);
  for (std::size_t n = 0; n < from.size(); ++n) from[n] -= share * of[n];
}

/// Fits the basis to the audio by least squares (Gram-Schmidt), and returns the power of the fit
/// relative to that of the residual, in dB.
double fit_db(const Audio& audio, std::vector<Column> basis) {
  Column rest(audio.samples.begin(), audio.samples.end());
  const double all = dot(rest, rest);
  for (std::size_t i = 0; i < basis.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) remove_projection(basis[i], basis[j]);
    remove_projection(rest, basis[i]);
  }
  return ratio_db(all - dot(rest, rest), dot(rest, rest));
}

/// An FFT in place. FFTW's planner is not thread-safe, and so is locked.
void transform(Spectrum& data, int sign) {
  auto* points = reinterpret_cast<fftwf_complex*>(data.data());
  static std::mutex planner;
  std::unique_lock lock(planner);
  fftwf_plan plan =
      fftwf_plan_dft_1d(static_cast<int>(data.size()), points, points, sign, FFTW_ESTIMATE);
  lock.unlock();
  fftwf_execute(plan);
  lock.lock();
  fftwf_destroy_plan(plan);
}

/// Sample `n` of a Hann window raised to the power `order`. A higher order has lower side lobes.
double window(std::size_t n, std::size_t size, int order) {
  return std::pow(std::sin(pi * (static_cast<double>(n) + 0.5) / static_cast<double>(size)),
                  2 * order);
}

/// A high-pass or low-pass filter of order 10, as five biquads by the bilinear transform.
Audio butterworth(Audio audio, double hz, bool high) {
  const double k = std::tan(pi * hz / audio.rate);
  for (int section = 0; section < 5; ++section) {
    const double damping = 2 * std::cos(pi * (2 * section + 1) / 20);
    const double a0 = 1 + damping * k + k * k;
    const double a1 = 2 * (k * k - 1) / a0;
    const double a2 = (1 - damping * k + k * k) / a0;
    const double b0 = (high ? 1 : k * k) / a0;
    double s1 = 0;
    double s2 = 0;
    for (float& sample : audio.samples) {
      const double y = b0 * sample + s1;
      s1 = (high ? -2 : 2) * b0 * sample - a1 * y + s2;
      s2 = b0 * sample - a2 * y;
      sample = static_cast<float>(y);
    }
  }
  return audio;
}

}  // namespace

double ratio_db(double a, double b) {
  return 10 * std::log10(std::max(a, 1e-30) / std::max(b, 1e-30));
}

Spectrum windowed_spectrum(const Audio& audio, std::size_t size, int order) {
  thread_local std::pair<int, std::vector<double>> last;
  if (last.first != order || last.second.size() != audio.frames()) {
    last = {order, std::vector<double>(audio.frames())};
    for (std::size_t n = 0; n < audio.frames(); ++n)
      last.second[n] = window(n, audio.frames(), order);
  }
  Spectrum data(size);
  for (std::size_t n = 0; n < audio.frames(); ++n)
    data[n] = static_cast<float>(audio.samples[n] * last.second[n]);
  transform(data, FFTW_FORWARD);
  return data;
}

double power(const Audio& audio) {
  double sum = 0;
  for (const double sample : audio.samples) sum += sample * sample;
  return sum / static_cast<double>(audio.samples.size());
}

double db(const Audio& audio, const Audio& reference) {
  return ratio_db(power(audio), power(reference));
}

bool is_finite(const Audio& audio) {
  return std::ranges::all_of(audio.samples, [](float sample) { return std::isfinite(sample); });
}

double peak(const Audio& audio) {
  float most = 0;
  for (const float sample : audio.samples) most = std::max(most, std::abs(sample));
  return most;
}

double quantile(std::vector<double> values, double share) {
  std::ranges::sort(values);
  return values[std::min(values.size() - 1,
                         static_cast<std::size_t>(share * static_cast<double>(values.size())))];
}

double cents(double hz, double reference_hz) {
  return 1200 * std::log2(hz / reference_hz);
}

double midi_hz(double note) {
  return 440 * std::exp2((note - 69) / 12);
}

double nearest_note(double hz, const std::vector<int>& degrees, int root) {
  const double note = 69 + cents(hz, 440) / 100;
  double best = -1000;
  for (int octave = -2; octave < 15; ++octave) {
    for (const int degree : degrees) {
      const int candidate = 12 * octave + root + degree;
      if (std::abs(candidate - note) < std::abs(best - note)) best = candidate;
    }
  }
  return midi_hz(best);
}

double purity(const Audio& audio, std::vector<double> hz) {
  std::ranges::sort(hz);
  hz.erase(std::unique(hz.begin(), hz.end()), hz.end());
  std::vector<Column> basis;
  for (const double each : hz) {
    const std::complex<double> step = std::polar(1.0, 2 * pi * each / audio.rate);
    for (std::complex<double> z : {std::complex{1.0, 0.0}, std::complex{0.0, 1.0}}) {
      for (double& value : basis.emplace_back(audio.frames())) value = (z *= step).real();
    }
  }
  return fit_db(audio, basis);
}

double explained(const Audio& audio, const Audio& a, const Audio& b) {
  return fit_db(audio,
                {{a.samples.begin(), a.samples.end()}, {b.samples.begin(), b.samples.end()}});
}

double level_at(const Audio& audio, double hz) {
  std::complex<double> sum;
  double weights = 0;
  for (std::size_t n = 0; n < audio.frames(); ++n) {
    const double weight = window(n, audio.frames(), 2);
    sum += double{audio.samples[n]} *
           std::polar(weight, 2 * pi * hz * static_cast<double>(n) / audio.rate);
    weights += weight;
  }
  return ratio_db(std::norm(2.0 * sum / weights), kAmplitude * kAmplitude);
}

double strongest_hz(const Audio& audio) {
  const std::size_t size = 4 * std::bit_ceil(audio.frames());
  const Spectrum bins = windowed_spectrum(audio, size, 2);
  std::size_t top = 1;
  for (std::size_t k = 1; k < size / 2; ++k)
    top = std::norm(bins[k]) > std::norm(bins[top]) ? k : top;
  const auto level = [&](std::size_t k) { return ratio_db(std::norm(bins[k]), 1); };
  const double offset =
      (level(top - 1) - level(top + 1)) / (2 * (level(top - 1) - 2 * level(top) + level(top + 1)));
  return (static_cast<double>(top) + offset) * audio.rate / static_cast<double>(size);
}

Audio high_pass(Audio audio, double hz) {
  return butterworth(std::move(audio), hz, true);
}

Audio low_pass(Audio audio, double hz) {
  return butterworth(std::move(audio), hz, false);
}

Audio ideal_shift(const Audio& audio, double hz, double phase) {
  Spectrum data(audio.samples.begin(), audio.samples.end());
  data.resize(std::bit_ceil(data.size()));
  transform(data, FFTW_FORWARD);
  std::fill(data.begin() + std::ssize(data) / 2, data.end(), 0);
  transform(data, FFTW_BACKWARD);
  Audio result = audio;
  for (std::size_t n = 0; n < audio.frames(); ++n) {
    const auto carrier = std::polar(2 / static_cast<double>(data.size()),
                                    2 * pi * hz * static_cast<double>(n) / audio.rate + phase);
    result.samples[n] = static_cast<float>((std::complex<double>(data[n]) * carrier).real());
  }
  return result;
}

double splatter(const Audio& audio) {
  const Audio high = high_pass(audio, 4000).steady();
  double most = 0;
  const std::size_t step = high.frame_at(0.005);
  for (std::size_t n = 0; n + 2 * step < high.frames(); n += step)
    most = std::max(most, power(high.frames_between(n, n + 2 * step)));
  return ratio_db(most, power(audio));
}

double width(const Audio& stereo) {
  const Audio left = stereo.channel(0);
  const Audio right = stereo.channel(1);
  return ratio_db(power(left - right) + 1e-6 * power(left + right), power(left + right));
}

double in_key(const Audio& audio, const std::vector<int>& degrees, int root) {
  const std::size_t length = 16384;
  const std::size_t size = 2 * length;
  Column density(size / 2);
  for (std::size_t c = 0; c < audio.channels; ++c) {
    const Audio channel = audio.channel(c);
    for (std::size_t n = 0; n + length <= audio.frames(); n += length / 2) {
      const Spectrum bins = windowed_spectrum(channel.frames_between(n, n + length), size, 1);
      for (std::size_t k = 0; k < density.size(); ++k) density[k] += std::norm(bins[k]);
    }
  }
  double near = 0;
  double all = 0;
  for (std::size_t k = 0; k < density.size(); ++k) {
    const double hz = static_cast<double>(k) * audio.rate / size;
    if (hz <= 200 || hz >= 5000) continue;
    all += density[k];
    if (std::abs(cents(hz, nearest_note(hz, degrees, root))) < 25) near += density[k];
  }
  return 100 * near / all;
}

double punch(const Audio& audio) {
  const std::size_t step = audio.frame_at(0.005);
  Column energies(audio.frames() / step, 1e-10);
  for (std::size_t c = 0; c < audio.channels; ++c) {
    const Audio high = high_pass(audio.channel(c), 700);
    for (std::size_t i = 0; i < energies.size(); ++i)
      energies[i] += power(high.frames_between(i * step, (i + 1) * step));
  }
  Column ratios;
  for (auto at = energies.begin() + 10; at + 10 < energies.end(); ++at)
    ratios.push_back(ratio_db(*at, std::accumulate(at - 10, at + 10, 0.0) / 20));
  return quantile(ratios, 0.98);
}

Hit::Hit(const Audio& recording)
    : audio(silence(0.5, 1, recording.rate).then(recording.channel(0))) {
  const double threshold = 0.003 * peak(audio);
  const auto start = std::ranges::find_if(
      audio.samples, [&](float sample) { return std::abs(sample) > threshold; });
  std::fill(audio.samples.begin(), start, 0.0F);
  start_seconds = static_cast<double>(start - audio.samples.begin()) / audio.rate;
}

double Hit::pre_echo(const Audio& output, double tempo) const {
  const Audio high = high_pass(output, 700);
  const double start = start_seconds / tempo;
  return db(high.between(start - 0.04, start - 0.003), high.between(start, start + 0.04));
}

double Hit::punch_change(const Audio& output) const {
  const auto share = [&](const Audio& whole) {
    const Audio high = high_pass(whole, 700);
    return db(high.between(start_seconds, start_seconds + 0.01),
              high.between(start_seconds, start_seconds + 0.2));
  };
  return share(output) - share(audio);
}

}  // namespace hpshift::test
