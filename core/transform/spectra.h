// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "simd/kernels.h"
#include "support/planes.h"

namespace hpshift {

/// One row of complex numbers for each channel, such as its spectrum or its analytic signal. The
/// real and the imaginary parts are separate arrays.
class ComplexPlanes {
 public:
  ComplexPlanes(std::size_t channels, std::size_t length) : planes_(2 * channels, length) {}

  std::size_t channels() const { return planes_.count() / 2; }
  std::size_t length() const { return planes_.length(); }

  simd::Split operator[](std::size_t c) { return {planes_[2 * c], planes_[2 * c + 1]}; }
  simd::ConstSplit operator[](std::size_t c) const { return {planes_[2 * c], planes_[2 * c + 1]}; }

  /// The same as rows of floats: the real and then the imaginary part of each channel in turn.
  Planes& rows() { return planes_; }
  const Planes& rows() const { return planes_; }
  void clear() { planes_.clear(); }

 private:
  Planes planes_;
};

/// The mean square of a block, summed over its rows, whose length has to be whole vectors. For an
/// analytic signal that is the sum of its partials' squared amplitudes.
inline float mean_power(const Planes& rows) {
  float sum = 0;
  for (std::size_t r = 0; r < rows.count(); ++r)
    sum += simd::kernels().dot(rows[r], rows[r], rows.length());
  return sum / static_cast<float>(rows.length());
}

/// Bins 0 to N/2 of each channel, with phases taken at the centre of the frame.
///
/// A frame is twice the real part of the sum of its bins' sinusoids. So the first and the last bin
/// hold half of what a plain FFT gives. Whatever is moved past either end, into the margins of the
/// rows, is reflected back by the inverse transform.
using Spectra = ComplexPlanes;

}  // namespace hpshift
