// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "settings/settings.h"

namespace hpshift {

/// Modulates the shift. Its value depends on the stream time alone, so that renders repeat, and
/// after a seek it is where it would have been.
class Lfo {
 public:
  void reset() noexcept { *this = {}; }
  double offset_hz(const Settings& settings, double stream_seconds) noexcept;

 private:
  double rate_hz_ = 0;
  double cycles_at_zero_ = 0;
};

}  // namespace hpshift
