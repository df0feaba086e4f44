// SPDX-License-Identifier: GPL-2.0-or-later

#include "transform/stft.h"

#include "support/shared_cache.h"

// The halves of a frame change places on the way in and out. That puts its centre at sample 0, so
// that all bins of a steady partial have the same phase.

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
    energy += kernels().weighted_energy(input.at(c, first, shape_.size), windows_->growth.data(),
                                        shape_.size);
  }
  return energy;
}

void Stft::invert(simd::Split bins) noexcept {
  const auto half = static_cast<std::ptrdiff_t>(shape_.size / 2);
  const simd::ConstSplit value = bins;
  for (std::ptrdiff_t k = 0; k < static_cast<std::ptrdiff_t>(kVectorFloats); ++k) {
    bins.add(k, std::conj(value[-k]));
    bins.add(half - k, std::conj(value[half + k]));
  }
  fft_.inverse(bins);
}

/// The frame begins at `samples[start]`, and goes round the end.
double Stft::add(std::size_t channel, const float* samples, std::size_t start, const float* window,
                 float gain) noexcept {
  double growth = 0;
  for (std::size_t n = 0; n < shape_.size; n += shape_.hop()) {
    growth += kernels().overlap_add(samples + (start + n) % shape_.size, window + n, gain,
                                    sum_[channel] + slot(n), shape_.hop());
  }
  return growth;
}

double Stft::synthesise(Spectra& spectra) noexcept {
  double growth = 0;
  for (std::size_t c = 0; c < spectra.channels(); ++c) {
    invert(spectra[c]);
    growth += add(c, fft_.samples(), shape_.size / 2, windows_->synthesis.data(), 1);
  }
  return growth;
}

void Stft::invert(Spectra& spectra, Planes& frames) noexcept {
  for (std::size_t c = 0; c < spectra.channels(); ++c) {
    invert(spectra[c]);
    const float* samples = fft_.samples();
    std::rotate_copy(samples, samples + shape_.size / 2, samples + shape_.size, frames[c]);
  }
}

double Stft::add(const Planes& frames, const float* window, float gain) noexcept {
  double growth = 0;
  for (std::size_t c = 0; c < frames.count(); ++c) growth += add(c, frames[c], 0, window, gain);
  return growth;
}

double Stft::add_piece(std::size_t channel, std::size_t n, const float* samples,
                       const float* window, std::size_t count) noexcept {
  float growth = 0;
  for (std::size_t i = 0; i < count; ++i) {
    float& sum = sum_[channel][slot(n + i)];
    const float added = samples[i] * window[i];
    growth += added * (2 * sum + added);
    sum += added;
  }
  return growth;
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
