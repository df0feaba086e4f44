// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <vector>

#include "spectral/planning/note_groups.h"

namespace hpshift {

/// How a partial or a note is divided between the two layers of a frame; see Gate.
struct LayerGains {
  /// The factor for its amplitude in the sustained layer.
  float sustained = 1;
  /// The factor for its amplitude in the onset layer.
  float onset = 0;
  /// It is mostly new, so it does not continue its phase from the last frame, but starts in phase
  /// with the attack. This is the phase reset at transients that many phase vocoders make.
  bool resets_phase = false;
};

/// The gate that prevents pre-echo in a frame with an onset.
///
/// Changing the spectrum spreads a sound over the whole frame, so a note that begins in the middle
/// would be heard too early. Such a frame is therefore synthesised in two layers. The *sustained*
/// layer has what was sounding before the onset. The *onset* layer has what is new, and is
/// multiplied in the time domain by this gate, which is shut until the onset.
struct Gate {
  /// Where the gate begins to open, in samples from the start of the frame.
  double start;
  /// How many samples it takes to open.
  double length;
  /// The gain of the gate while it is shut, which is 1 - Guide::pre_echo_gate.
  float leak;
  /// Enough of the frame passes the gate for the onset layer to be worth synthesising.
  bool opens = false;
  /// Nothing is snapped, so the attack has not been extracted, and is part of the onset layer.
  bool includes_attack;
  /// The time from the moment at which a partial whose phase is reset is in phase with the input,
  /// to the centre of the frame. It is negative if that moment comes after the centre.
  double since_reset_seconds;
  /// The gains of each NoteGroup, for AdditiveSynthesiser.
  std::span<const LayerGains> groups{};
  /// The gains of each partial, for PeakShifter. It is empty if everything is fully snapped.
  std::span<const LayerGains> partials{};
};

/// Decides what in a frame is new at its onset, and where the gate opens. The analysis and the note
/// groups go in, and a Gate comes out. It compares the power of each group, and of each partial,
/// with what the same bins had before the onset.
class GatePlanner {
 public:
  GatePlanner(StftShape shape, double rate);

  /// Returns nothing if the frame has no onset, or if no note has risen at it.
  std::optional<Gate> plan(const Analysis& analysis, const NoteGroups& groups,
                           std::span<const Target> targets, const Guide& guide) noexcept;

 private:
  Gate place(const FrameOnset& onset, const Guide& guide) const;
  void split_partials(const Analysis& analysis, const NoteGroups& groups, const NoteGroup& group,
                      bool is_onset_ahead);

  /// The length of a frame, in samples.
  double size_;
  double rate_;
  AttackFrame attack_;
  /// The power of each range of partials, in this frame and before the onset.
  Planes power_;
  Planes background_;
  std::vector<LayerGains> group_gains_;
  std::vector<LayerGains> partial_gains_;
};

}  // namespace hpshift
