// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <span>

#include "engine/guide.h"
#include "spectral/planning/clusters.h"
#include "spectral/planning/gate_planner.h"

namespace hpshift {

/// All that has been decided about a frame. It is valid until the next is decided.
struct Plan {
  const Guide& guide;
  /// One for each partial.
  std::span<const Target> targets;
  /// An amplitude for each partial, or empty if all are 1.
  std::span<const float> gains;
  /// With whole notes, the targets are only for a share of each partial.
  Courses courses;
  std::span<const Voice> voices;
  std::span<const double> voice_hz;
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
  /// It only shifts, which needs no gate and leaves no level to mend.
  bool is_common_way_exact() const { return courses.common_ratio == 1 && gains.empty(); }
  float own_share(std::size_t partial) const {
    return courses.each.empty() ? 1 : courses.each[partial].share;
  }
  float gain(std::size_t partial) const { return gains.empty() ? 1 : gains[partial]; }
};

}  // namespace hpshift
