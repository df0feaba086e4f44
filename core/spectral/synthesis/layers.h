#pragma once

#include <span>

#include "spectral/planning/plan.h"
#include "spectral/synthesis/gain_compensation.h"

namespace hpshift {

/// Where the stamper and the mover draw, and how strongly. Clusters that came in with an attack go
/// apart, to be faded in behind it.
struct Layers {
  Spectra& held;
  /// Null if they would not be heard.
  Spectra* fresh;
  /// For each cluster, its amplitude after the attack over that in the whole frame. Empty if all
  /// are 1.
  std::span<const float> sustains;
  /// What a wholly unsteady partial's amplitude gains, to keep the level.
  float make_up;
  /// What the diffuse part of a wholly unsteady stamp gains, to keep the stereo width.
  float widening;
  /// Of what has been drawn so far.
  PowerTally drawn;

  Spectra* of(const Cluster& cluster) const { return cluster.fresh ? fresh : &held; }

  float compensated(float gain, std::size_t cluster, float unsteadiness) const {
    return gain * (sustains.empty() ? 1 : sustains[cluster]) * (1 + make_up * unsteadiness);
  }
};

}  // namespace hpshift
