// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>

#include "support/sample_queue.h"
#include "transform/real_fft.h"
#include "transform/spectra.h"

namespace hpshift {

/// The power spectrum of a signal's last `size` frames. Blocks go in, and an FFT is taken on
/// request.
///
/// The window is asymmetric: it rises slowly and falls quickly. Its length resolves close partials,
/// and its late peak shows a new partial soon after it has begun.
class RecentSpectrum {
 public:
  RecentSpectrum(std::size_t size, std::size_t channels, std::size_t block_frames);

  void reset() noexcept;

  /// Takes in the real part of a block.
  void append(const ComplexPlanes& block) noexcept;

  /// The power in each bin, summed over the channels. A sinusoid peaks at its squared amplitude.
  /// The result lasts until the next call.
  std::span<const float> measure() noexcept;

 private:
  Floats window_;
  SampleQueue history_;
  RealFft fft_;
  ComplexPlanes bins_;
  Planes power_;
};

}  // namespace hpshift
