// SPDX-License-Identifier: GPL-2.0-or-later

#include "transform/stft.h"

#include "support/shared_cache.h"

// The halves of a frame change places on the way in and out (zero-phase windowing). That puts the
// frame's centre at sample 0, so that the bins of a steady partial's main lobe have the same phase.

namespace hpshift {

using simd::kernels;

Stft::Stft(StftShape shape, std::size_t channels)
    : shape_(shape),
      windows_(shared_instance<WindowTables>(shape.size, shape.overlap, shape.window)),
      fft_(shape.size),
      sum_(channels, shape.size) {}

void Stft::reset() noexcept {
  sum_.clear();
  head_ = 0;
}

void Stft::analyse(const SampleQueue& input, Frame first, Spectra& spectra) noexcept {
  for (std::size_t c = 0; c < spectra.channels(); ++c)
    transform(input.at(c, first, shape_.size), windows_->analysis.data(), spectra[c]);
}

void Stft::transform(const float* frame, const float* window, simd::Split bins) noexcept {
  const std::size_t half = shape_.size / 2;
  kernels().multiply(frame + half, window + half, fft_.samples(), half);
  kernels().multiply(frame, window, fft_.samples() + half, half);
  fft_.forward(bins);
  bins.re[0] *= 0.5F;
  bins.re[half] *= 0.5F;
}

double Stft::untouched_energy(const SampleQueue& input, Frame first) const noexcept {
  double energy = 0;
  for (std::size_t c = 0; c < input.channels(); ++c) {
    energy += kernels().weighted_energy(input.at(c, first, shape_.size),
                                        windows_->energy_weights.data(), shape_.size);
  }
  return energy;
}

/// Transforms one channel back, into the FFT's samples. First, what lies in the margins below 0 Hz
/// and above Nyquist is reflected into range. That also doubles the real part of the first and the
/// last bin.
void Stft::invert(simd::Split bins) noexcept {
  const auto half = static_cast<std::ptrdiff_t>(shape_.size / 2);
  const simd::ConstSplit value = bins;
  for (std::ptrdiff_t k = 0; k < static_cast<std::ptrdiff_t>(kVectorFloats); ++k) {
    bins.add(k, std::conj(value[-k]));
    bins.add(half - k, std::conj(value[half + k]));
  }
  fft_.inverse(bins);
}

/// Overlap-adds one channel, and returns the energy added. The frame begins at `samples[start]`,
/// and wraps round at the end of the array.
double Stft::add(std::size_t channel, const float* samples, std::size_t start, const float* window,
                 float gain) noexcept {
  double added_energy = 0;
  for (std::size_t n = 0; n < shape_.size; n += shape_.hop()) {
    added_energy += kernels().overlap_add(samples + (start + n) % shape_.size, window + n, gain,
                                          sum_[channel] + slot(n), shape_.hop());
  }
  return added_energy;
}

double Stft::synthesise(Spectra& spectra) noexcept {
  double added_energy = 0;
  for (std::size_t c = 0; c < spectra.channels(); ++c) {
    invert(spectra[c]);
    added_energy += add(c, fft_.samples(), shape_.size / 2, windows_->synthesis.data(), 1);
  }
  return added_energy;
}

void Stft::invert(Spectra& spectra, Planes& frames) noexcept {
  for (std::size_t c = 0; c < spectra.channels(); ++c) {
    invert(spectra[c]);
    const float* samples = fft_.samples();
    std::rotate_copy(samples, samples + shape_.size / 2, samples + shape_.size, frames[c]);
  }
}

double Stft::add(const Planes& frames, const float* window, float gain) noexcept {
  double added_energy = 0;
  for (std::size_t c = 0; c < frames.count(); ++c)
    added_energy += add(c, frames[c], 0, window, gain);
  return added_energy;
}

double Stft::add_piece(std::size_t channel, std::size_t n, const float* samples,
                       const float* window, std::size_t count) noexcept {
  float added_energy = 0;
  for (std::size_t i = 0; i < count; ++i) {
    float& sum = sum_[channel][slot(n + i)];
    const float added = samples[i] * window[i];
    added_energy += added * (2 * sum + added);
    sum += added;
  }
  return added_energy;
}

double Stft::dot_with_pending(const Planes& frames) const noexcept {
  double product = 0;
  for (std::size_t c = 0; c < frames.count(); ++c) {
    for (std::size_t n = 0; n < shape_.size; n += shape_.hop()) {
      product += kernels().dot(frames[c] + n, sum_[c] + slot(n), shape_.hop());
    }
  }
  return product;
}

void Stft::finish_frame(SampleQueue& output) noexcept {
  const Frame first = output.extend(shape_.hop());
  for (std::size_t c = 0; c < sum_.count(); ++c) {
    std::copy_n(sum_[c] + head_, shape_.hop(), output.at(c, first, shape_.hop()));
    std::fill_n(sum_[c] + head_, shape_.hop(), 0.0F);
  }
  head_ = slot(shape_.hop());
}

}  // namespace hpshift
