// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>

#include "simd/kernels.h"
#include "support/planes.h"

namespace hpshift {

/// The transform of `size` real samples, a power of two from 64 on, without normalisation.
///
/// It runs FFTW's complex transform of half the size, which with the step between the two in vector
/// code is twice as fast as FFTW's real one.
class RealFft {
 public:
  explicit RealFft(std::size_t size);

  /// What forward() reads and inverse() writes.
  float* samples() { return samples_.data(); }

  void forward(simd::Split bins) noexcept;
  void inverse(simd::ConstSplit bins) noexcept;

 private:
  struct Plans;
  std::shared_ptr<const Plans> plans_;
  Floats samples_;
  Floats packed_;
};

}  // namespace hpshift
