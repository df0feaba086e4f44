// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <complex>
#include <vector>

#include "audio.h"

/// What the measures share.
namespace hpshift::test {

using Spectrum = std::vector<std::complex<float>>;

double ratio_db(double a, double b);

/// Of one channel, under a Hann window to the power `order`, padded to `size`.
Spectrum windowed_spectrum(const Audio& audio, std::size_t size, int order);

}  // namespace hpshift::test
