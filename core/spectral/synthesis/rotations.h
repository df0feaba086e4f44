// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "dsp/shift_phase.h"
#include "engine/guide.h"
#include "engine/partial.h"

namespace hpshift {

/// A new phase rotation for one partial.
struct Rotation {
  std::size_t partial;
  double turns;
};

/// The phase accumulators of the vocoder. For each partial they hold its phase rotation: how far
/// the phase of its output leads that of its input at the centre of the frame, in turns.
///
/// A partial that is moved by d Hz has to gain d turns a second, or the overlapping frames would
/// not join up. The rotation is kept in two parts. The phase of `shift` is common to all partials,
/// which makes a plain shift exact. An offset for all further movement is inherited from the
/// partial of the last frame that this one continues.
class Rotations {
 public:
  Rotations(std::size_t capacity, double hop_seconds)
      : hop_seconds_(hop_seconds), offsets_(capacity), last_offsets_(capacity) {}

  void reset() noexcept {
    shift_phase_ = {};
    started_ = false;
  }

  /// Advances by one hop, for partials that go to `targets`. For `stretch_turns`, see Analysis.
  void advance(std::span<const Partial> partials, std::span<const Target> targets,
               std::span<const float> stretch_turns, const Guide& guide) noexcept;

  /// Advances only the offsets by one hop, for partials whose frequencies are all multiplied by
  /// `ratio`.
  void advance(std::span<const Partial> partials, double ratio) noexcept;

  /// The part of a partial's rotation that is its own.
  double offset_of(std::size_t partial) const { return offsets_[partial]; }
  /// The part that all partials have in common.
  double shift_turns() const { return shift_phase_.turns(); }
  /// The whole rotation of a partial.
  double of(std::size_t partial) const { return shift_turns() + offsets_[partial]; }
  /// Sets the whole rotation of a partial, by changing its offset.
  void set(std::size_t partial, double turns) {
    offsets_[partial] = static_cast<float>(wrap_turns(turns - shift_turns()));
  }
  void set(std::span<const Rotation> rotations) {
    for (const Rotation& each : rotations) set(each.partial, each.turns);
  }

 private:
  double hop_seconds_;
  ShiftPhase shift_phase_;
  double last_shift_hz_ = 0;
  bool started_ = false;
  std::vector<float> offsets_;
  std::vector<float> last_offsets_;
};

}  // namespace hpshift
