// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>

#include "simd/kernels.h"
#include "support/planes.h"

namespace hpshift {

/// The FFT of `size` real samples, where the size is a power of two and at least 64. It is not
/// normalised, so forward() and then inverse() multiply the samples by `size`.
///
/// The even and odd samples are taken as the real and imaginary parts of a complex signal, which
/// goes through FFTW's transform of half the size. A vector kernel then separates the two. That is
/// twice as fast as FFTW's own real transform.
class RealFft {
 public:
  explicit RealFft(std::size_t size);

  /// What forward() reads and inverse() writes.
  float* samples() { return samples_.data(); }

  /// From samples() to bins 0 to size / 2. It may overwrite the samples.
  void forward(simd::Split bins) noexcept;
  /// From bins 0 to size / 2 to samples().
  void inverse(simd::ConstSplit bins) noexcept;

 private:
  /// FFTW's plans and the twiddle factors, which all transforms of one size share.
  struct Plans;
  std::shared_ptr<const Plans> plans_;
  Floats samples_;
  /// The half-size complex transform, interleaved, with room for one more point.
  Floats packed_;
};

}  // namespace hpshift
