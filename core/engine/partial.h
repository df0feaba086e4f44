// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <cstdint>

namespace hpshift {

/// One sinusoidal component of the input: a spectral peak in the vocoder, or a resonator in the
/// live engine. Lists of partials ascend in frequency, but for small swaps between neighbours.
struct Partial {
  /// The value of `previous` for a partial that continues none of the hop before.
  static constexpr std::int32_t kNew = -1;

  double hz;
  /// The squared amplitude, summed over the channels.
  float power;
  /// The index of the same partial in the list of the hop before, or kNew. Stages follow this link
  /// to carry a phase or a chosen note from hop to hop.
  std::int32_t previous;
};

/// Where a partial goes in the output. Targets works out one for each partial.
struct Target {
  /// The output frequency, or 0 if the partial is dropped.
  double hz;
  /// The note that the partial is pulled towards. Partials with equal values here share a note.
  double note_hz;
  /// How far the partial is pulled to that note, from 0 (not at all) to 1 (all the way).
  float snap;
  /// The partial would land below 0 Hz or above half the sample rate, and `edges=drop` removes it.
  bool dropped;
  /// `edges=reflect` has folded the partial back an odd number of times, so its phase runs
  /// backwards.
  bool mirrored;
  /// How far the partial moves in addition to `shift`, because of `pitch`, snapping and `steps`. It
  /// is measured before any reflection, so the input frequency plus the shift plus this may be
  /// negative.
  double beyond_shift_hz;
};

/// The share of a partial, from 0 to 1, that is replaced by one steady sinusoid for its note, given
/// how far the partial is snapped.
///
/// Partials that are snapped to the same note end up at one frequency, where they would reinforce
/// or cancel each other by the chance of their phases. So both engines play such a note as a single
/// sinusoid with the sum of their powers, and fade over to that as `snap` approaches 1.
inline float additive_share_of(float snap) {
  // Below this, partials of one note stay far enough apart to add by power on their own.
  constexpr float kStart = 0.875F;
  return std::max(0.0F, (snap - kStart) / (1 - kStart));
}

}  // namespace hpshift
