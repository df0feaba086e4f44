#pragma once

#include <optional>
#include <span>

#include "spectral/analysis/bypass.h"
#include "spectral/analysis/onset_tracker.h"
#include "spectral/analysis/partial_finder.h"

namespace hpshift {

/// The first input frames of the windows that a hop is made from.
struct Source {
  /// What is heard. Without stretching it moves on by a hop each time.
  Frame first;
  /// What sets the level: where `first` would be if it were not bent around attacks.
  Frame nominal;
};

/// What one frame of input holds. It is valid until the next is analysed.
struct Analysis {
  /// Without what `bypassed` has taken out.
  const Spectra& spectra;
  const Bypass& bypassed;
  Peaks peaks;
  /// The phase, in turns, that each partial loses because the input moved on by other than a hop.
  /// Empty if it moved by a hop.
  std::span<const float> slip;
  std::optional<Onset> onset;
  /// The energy that the frame would add to the output if it were left as it is.
  double energy;
  /// The frame is only to be shifted, which is exact, and leaves no attack or level to mend.
  bool exact;
};

}  // namespace hpshift
