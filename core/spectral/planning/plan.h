#pragma once

#include <optional>
#include <span>

#include "effect/settings.h"
#include "spectral/planning/clusters.h"

namespace hpshift {

/// An onset with which some clusters rose.
struct Attack {
  /// In frames from the start of the window.
  double position;
  /// The fresh clusters' amplitude before it, as a share of what it is now.
  float background;
};

/// All that has been decided about a frame. It is valid until the next is decided.
struct Plan {
  const Controls& controls;
  /// One for each partial.
  std::span<const Target> targets;
  /// An amplitude for each partial, or empty if all are 1.
  std::span<const float> gains;
  const Clusters& clusters;
  std::optional<Attack> attack;
  /// The energy that the frame should add to the output.
  double energy;

  float gain(std::size_t partial) const { return gains.empty() ? 1 : gains[partial]; }
};

}  // namespace hpshift
