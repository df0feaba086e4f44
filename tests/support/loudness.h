// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <ebur128.h>

#include <cmath>

#include "audio.h"

namespace hpshift::test {

/// The integrated loudness and the true peak of audio by EBU R 128, as libebur128 measures them.
struct Loudness {
  explicit Loudness(const Audio& audio) {
    const auto channels = static_cast<unsigned>(audio.channels);
    ebur128_state* meter = ebur128_init(channels, static_cast<unsigned long>(audio.rate),
                                        EBUR128_MODE_I | EBUR128_MODE_TRUE_PEAK);
    ebur128_add_frames_float(meter, audio.samples.data(), audio.frames());
    ebur128_loudness_global(meter, &lufs);
    for (unsigned c = 0; c < channels; ++c) {
      double peak = 0;
      ebur128_true_peak(meter, c, &peak);
      true_peak_db = std::max(true_peak_db, 20 * std::log10(peak));
    }
    ebur128_destroy(&meter);
  }

  double lufs = 0;
  double true_peak_db = -HUGE_VAL;
};

}  // namespace hpshift::test
