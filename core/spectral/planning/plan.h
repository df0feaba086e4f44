#pragma once

#include <optional>
#include <span>

#include "effect/guide.h"
#include "ensemble/ensemble.h"
#include "spectral/planning/clusters.h"
#include "spectral/planning/gate_planner.h"
#include "spectral/planning/overlap_splitter.h"

namespace hpshift {

/// All that has been decided about a frame. It is valid until the next is decided.
struct Plan {
  const Guide& guide;
  /// One for each partial.
  std::span<const Target> targets;
  /// An amplitude for each partial, or empty if all are 1.
  std::span<const float> gains;
  TunedVoices voices;
  Split split;
  /// With a band, the targets are only for a share of each bin.
  std::optional<Ensemble::Moves> band;
  const Clusters& clusters;
  std::optional<Gate> gate;
  /// The energy that the frame should add to the output.
  double energy;

  LayerGains stamp_layers(std::size_t cluster) const {
    return gate ? gate->clusters[cluster] : LayerGains{};
  }
  LayerGains move_layers(std::size_t partial) const {
    return gate ? gate->partials[partial] : LayerGains{};
  }
  float gain(std::size_t partial) const { return gains.empty() ? 1 : gains[partial]; }
};

}  // namespace hpshift
