// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>

#include "compensation/level.h"
#include "spectral/planning/plan.h"

namespace hpshift {

/// Where the stamper and the mover draw, and with what compensation. For the two layers, see Gate.
struct Layers {
  Spectra& held;
  /// Null if it would not be heard.
  Spectra* fresh;
  /// What a wholly unsteady partial's amplitude gains, to keep the level.
  float make_up;
  /// What the diffuse part of a wholly unsteady stamp gains, to keep the stereo width.
  float widening;
  /// Of what has been drawn so far.
  PowerTally drawn;

  /// For something that goes wholly into one.
  Spectra* of(LayerGains gains) const { return gains.held > 0 ? &held : fresh; }
  float compensation(float unsteadiness) const { return 1 + make_up * unsteadiness; }
};

}  // namespace hpshift
