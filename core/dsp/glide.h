// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "support/numbers.h"

namespace hpshift {

/// The portamento of one partial, for the `glide` property: the note that the partial is on, and
/// how far it still has to slide. Targets keeps one for each partial from hop to hop.
struct Glide {
  /// The note that the partial is snapped to, or 0 if it has none yet.
  float note_hz = 0;
  /// The note that is played for it, which is another one if `steps` is set.
  float target_hz = 0;
  /// How far the slide still is from `target_hz`.
  float cents = 0;
  /// How far the slide goes in one hop.
  float step_cents = 0;

  /// Advances the slide by one hop, and returns the frequency that it has reached. `chosen_hz` and
  /// `hz` are the new values of `note_hz` and `target_hz`. When the target changes, a new slide
  /// starts from where the old one was, and runs straight in cents for `glide_ms`.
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
