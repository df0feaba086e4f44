// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <span>

#include "engine/guide.h"
#include "spectral/planning/gate_planner.h"
#include "spectral/planning/note_groups.h"

namespace hpshift {

/// All that Planner has decided about a frame, for Synthesiser to carry out. It points into the
/// planner, and is valid until the next frame is planned.
struct Plan {
  const Guide& guide;
  /// Where each partial goes. With `harmonics`, this is where its retuned part goes.
  std::span<const Target> targets;
  /// The formant correction: a factor for each partial's amplitude, or empty if all are 1.
  std::span<const float> gains;
  /// With `harmonics`, how each partial is split into a retuned part and a remainder.
  HarmonicTargets harmonic_targets;
  /// The voices of the frame.
  std::span<const Voice> voices;
  /// The frequency that the fundamental of each voice goes to.
  std::span<const double> voice_hz;
  const NoteGroups& groups;
  /// Nothing unless a new sound begins within the frame.
  std::optional<Gate> gate;
  /// The energy that the frame should add to the output.
  double energy;

  /// How a note group is divided between the layers. Without a gate, all is sustained.
  LayerGains group_layers(std::size_t group) const {
    return gate ? gate->groups[group] : LayerGains{};
  }
  /// The same for a single partial.
  LayerGains partial_layers(std::size_t partial) const {
    return gate ? gate->partials[partial] : LayerGains{};
  }
  /// The remainder moves by `shift` alone and keeps its level. That is exact, so it needs neither
  /// the gate nor any make-up gain.
  bool is_remainder_only_shifted() const {
    return harmonic_targets.remainder_ratio == 1 && gains.empty();
  }
  /// The share of a partial's power that goes to its target. Without `harmonics` that is all of it.
  float retuned_share(std::size_t partial) const {
    return harmonic_targets.each.empty() ? 1 : harmonic_targets.each[partial].retuned_share;
  }
  float gain(std::size_t partial) const { return gains.empty() ? 1 : gains[partial]; }
};

}  // namespace hpshift
