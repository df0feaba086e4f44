// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "settings/settings.h"

namespace hpshift {

/// The low-frequency oscillator that modulates `shift`. The stream time goes in, and an offset in
/// Hz comes out. At a steady rate its phase depends on the stream time alone. So renders repeat
/// exactly, and after a seek it is where it would have been.
class Lfo {
 public:
  void reset() noexcept { *this = {}; }
  /// What is to be added to `shift` at this time.
  double offset_hz(const Settings& settings, double stream_seconds) noexcept;

 private:
  /// The rate at the last call, or 0 if the LFO was off.
  double rate_hz_ = 0;
  /// The phase at a stream time of 0. It changes with the rate, so that the present phase does not.
  double cycles_at_zero_ = 0;
};

}  // namespace hpshift
