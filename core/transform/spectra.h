// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "simd/kernels.h"
#include "support/planes.h"

namespace hpshift {

/// One row of complex numbers for each channel: its bins, or its analytic signal.
class ComplexPlanes {
 public:
  ComplexPlanes(std::size_t channels, std::size_t length) : planes_(2 * channels, length) {}

  std::size_t channels() const { return planes_.count() / 2; }
  std::size_t length() const { return planes_.length(); }

  simd::Split operator[](std::size_t c) { return {planes_[2 * c], planes_[2 * c + 1]}; }
  simd::ConstSplit operator[](std::size_t c) const { return {planes_[2 * c], planes_[2 * c + 1]}; }

  Planes& rows() { return planes_; }
  const Planes& rows() const { return planes_; }
  void clear() { planes_.clear(); }

 private:
  Planes planes_;
};

/// The mean power of a block. For an analytic signal it is the summed squared amplitudes of its
/// partials.
inline float mean_power(const Planes& rows) {
  float sum = 0;
  for (std::size_t r = 0; r < rows.count(); ++r)
    sum += simd::kernels().dot(rows[r], rows[r], rows.length());
  return sum / static_cast<float>(rows.length());
}

/// Bins 0 to N/2 of each channel, with phases taken at the frame's centre. A frame is twice the
/// real part of their sum, so the first and last bins hold half of what a plain transform gives,
/// and whatever is moved into the margins is mirrored back.
using Spectra = ComplexPlanes;

}  // namespace hpshift
