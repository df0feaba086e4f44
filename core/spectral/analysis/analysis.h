// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <span>

#include "spectral/analysis/attack_extractor.h"
#include "spectral/analysis/bypass.h"
#include "spectral/analysis/partial_finder.h"

namespace hpshift {

/// The first input frames of the windows that a hop is made from.
struct Source {
  /// What is heard. Without stretching it moves on by a hop each time.
  Frame first;
  /// What sets the level: where `first` would be if it were not bent around attacks.
  Frame nominal;
};

/// The onset that matters most in a frame, where a new sound enters.
struct Entry {
  /// In frames from the start of the window.
  double position;
  /// The power that each bin had before it.
  std::span<const float> background;
  /// Tells what came in suddenly, and may be empty: see AttackExtractor::shares_before.
  std::span<const float> shares_before;
};

/// What one frame of input holds. It is valid until the next is analysed.
struct Analysis {
  /// Without what `bypassed` has taken out.
  const Spectra& spectra;
  /// Of the same size, for the later stages to work in.
  Spectra& scratch;
  const Bypass& bypassed;
  Peaks peaks;
  /// The phase, in turns, that each partial has lost because the input moved on by other than a
  /// hop. Empty if it moved by a hop.
  std::span<const float> slip;
  /// The attacks that have been taken out of the input since the last frame.
  std::span<const Attack> attacks;
  std::optional<Entry> entry;
  /// The energy that the frame would add to the output if it were left as it is.
  double energy;
  /// The frame is only to be shifted, which is exact, and leaves no attack or level to mend.
  bool exact;
};

}  // namespace hpshift
