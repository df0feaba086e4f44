// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/resonators/recent_spectrum.h"

#include <numeric>

namespace hpshift {

RecentSpectrum::RecentSpectrum(std::size_t size, std::size_t channels, std::size_t block_frames)
    : window_(size),
      history_(channels, size + block_frames),
      fft_(size),
      bins_(1, size / 2 + 1),
      power_(1, size / 2 + 1) {
  // The window is two halves of Hann windows. The falling one takes this share of the length.
  constexpr double kFallingShare = 0.2;
  for (std::size_t n = 0; n < size; ++n) {
    const double x = (static_cast<double>(n) + 0.5) / static_cast<double>(size);
    window_[n] = static_cast<float>(
        square(std::sin(kPi / 2 * std::min(x / (1 - kFallingShare), (1 - x) / kFallingShare))));
  }
  // This scale makes the bin of a real sinusoid hold its amplitude.
  const float scale = 2 / std::accumulate(window_.begin(), window_.end(), 0.0F);
  for (float& w : window_) w *= scale;
  reset();
}

void RecentSpectrum::reset() noexcept {
  history_.restart(0);
  history_.append_silence(window_.size());
}

void RecentSpectrum::append(const ComplexPlanes& block) noexcept {
  const Frame first = history_.extend(block.length());
  for (std::size_t c = 0; c < block.channels(); ++c)
    std::copy_n(block[c].re, block.length(), history_.at(c, first, block.length()));
  history_.discard_before(history_.end() - static_cast<Frame>(window_.size()));
}

std::span<const float> RecentSpectrum::measure() noexcept {
  for (std::size_t c = 0; c < history_.channels(); ++c) {
    simd::kernels().multiply(history_.at(c, history_.begin(), window_.size()), window_.data(),
                             fft_.samples(), window_.size());
    fft_.forward(bins_[0]);
    simd::kernels().power(bins_[0], c > 0, power_[0], power_.length());
  }
  return {power_[0], power_.length()};
}

}  // namespace hpshift
