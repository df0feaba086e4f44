// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>

#include "compensation/level.h"
#include "spectral/planning/plan.h"

namespace hpshift {

/// The output spectra of one frame while they are being filled, with the corrections of level and
/// width that apply to them. Gate explains why there are two layers.
struct Layers {
  /// What was sounding before the onset, or everything if the frame has no gate.
  Spectra& sustained;
  /// What is new at the onset. It is null if there is no gate, or if the gate stays shut in this
  /// frame.
  Spectra* onset;
  /// From FrameLevel: the share by which the amplitude of a wholly unsteady partial is raised.
  float make_up;
  /// From FrameWidth: the share by which the side of a diffuse and wholly unsteady note is raised.
  float widening;
  /// The power that has been put into the layers so far, which goes back to FrameLevel.
  PowerTally tally;

  /// The layer for a partial that goes wholly into one of them. Null means that it is left out.
  Spectra* of(LayerGains gains) const { return gains.sustained > 0 ? &sustained : onset; }
  /// The factor for the amplitude of a partial that is this unsteady.
  float make_up_gain(float unsteadiness) const { return 1 + make_up * unsteadiness; }
};

}  // namespace hpshift
