// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "support/numbers.h"

namespace hpshift {

/// The note that a partial or a voice is on, and how far from it its target still is.
struct Glide {
  float note_hz = 0;
  /// The note that `steps` takes it to.
  float target_hz = 0;
  float cents = 0;
  float step_cents = 0;

  /// Goes one hop along a straight line, in cents, that takes `glide_ms` from where the note
  /// changed to `hz`, which stands for the `chosen_hz`. Returns the frequency reached.
  double head_for(double chosen_hz, double hz, double glide_ms, double hop_seconds) {
    const auto next_hz = static_cast<float>(hz);
    if (glide_ms == 0 || note_hz == 0) {
      *this = {.note_hz = static_cast<float>(chosen_hz), .target_hz = next_hz};
      return hz;
    }
    note_hz = static_cast<float>(chosen_hz);
    if (next_hz != target_hz) {
      cents += 1200 * std::log2(target_hz / next_hz);
      step_cents = std::abs(cents) * static_cast<float>(hop_seconds * 1000 / glide_ms);
      target_hz = next_hz;
    }
    cents = approach(cents, 0.0F, step_cents);
    return hz * std::exp2(cents / 1200.0);
  }
};

}  // namespace hpshift
