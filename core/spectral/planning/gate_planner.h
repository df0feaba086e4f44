// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <vector>

#include "spectral/planning/clusters.h"

namespace hpshift {

/// The amplitudes with which something is drawn into the two layers.
struct LayerGains {
  float held = 1;
  float fresh = 0;
  /// It is so nearly all fresh that it takes its phase from the attack.
  bool restarts = false;
};

/// Snapping spreads a sound over the whole frame. So what has come in with an onset is drawn into a
/// layer of its own, and a gate keeps that layer from being heard too early.
struct Gate {
  /// It opens over `length` frames from `start`, counted from the start of the window.
  double start;
  double length;
  /// The amplitude that it passes while it is shut.
  float leak;
  /// It opens early enough for the fresh layer to be heard in this frame.
  bool opens = false;
  /// Nothing is snapped, so the attack has been left in the fresh layer.
  bool holds_attack;
  /// From the moment at which a restarted partial is in phase with the input to the frame's centre.
  double since_restart_seconds;
  /// For stamping, by cluster, and for moving, by partial. The second is empty if nothing moves.
  std::span<const LayerGains> clusters{};
  std::span<const LayerGains> partials{};
};

/// Decides what in a frame is held and what is fresh.
class GatePlanner {
 public:
  GatePlanner(StftShape shape, double rate);

  /// Nothing if nothing has come in.
  std::optional<Gate> plan(const Analysis& heard, const Clusters& clusters,
                           std::span<const Target> targets, const Guide& guide) noexcept;

 private:
  Gate place(const Entry& entry, const Guide& guide) const;
  void judge_partials(const Analysis& heard, const Clusters& clusters, const Cluster& cluster,
                      bool ahead);

  double size_;
  double rate_;
  AttackFrame attack_;
  Planes power_;
  Planes background_;
  std::vector<LayerGains> clusters_;
  std::vector<LayerGains> partials_;
};

}  // namespace hpshift
