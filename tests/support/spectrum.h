// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <complex>
#include <vector>

#include "audio.h"

/// Helpers that measures.cc and voices.cc share.
namespace hpshift::test {

using Spectrum = std::vector<std::complex<float>>;

/// The ratio of two powers in dB, which stays finite if either is zero.
double ratio_db(double a, double b);

/// The FFT of mono audio under a Hann window raised to the power `order`, zero-padded to `size`.
Spectrum windowed_spectrum(const Audio& audio, std::size_t size, int order);

}  // namespace hpshift::test
