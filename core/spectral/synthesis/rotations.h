// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "dsp/shift_phase.h"
#include "engine/guide.h"
#include "engine/partial.h"

namespace hpshift {

struct Rotation {
  std::size_t partial;
  double turns;
};

/// How far each partial's output phase leads its input phase at the frame's centre, in turns. It
/// is the phase of the plain shift, common to all, and an offset that each inherits from the
/// partial that held its peak in the last frame.
class Rotations {
 public:
  Rotations(std::size_t capacity, double hop_seconds)
      : hop_seconds_(hop_seconds), offsets_(capacity), last_offsets_(capacity) {}

  void reset() noexcept {
    common_ = {};
    started_ = false;
  }

  /// For `slip`, see Slip.
  void advance(std::span<const Partial> partials, std::span<const Target> targets,
               std::span<const float> slip, const Guide& guide) noexcept;

  /// The same for partials that all go to `ratio` times their frequency, and are shifted.
  void advance(std::span<const Partial> partials, double ratio) noexcept;

  double offset_of(std::size_t partial) const { return offsets_[partial]; }
  double common() const { return common_.turns(); }
  double of(std::size_t partial) const { return common() + offsets_[partial]; }
  void set(std::size_t partial, double turns) {
    offsets_[partial] = static_cast<float>(wrap_turns(turns - common()));
  }
  void set(std::span<const Rotation> rotations) {
    for (const Rotation& each : rotations) set(each.partial, each.turns);
  }

 private:
  double hop_seconds_;
  ShiftPhase common_;
  double last_shift_hz_ = 0;
  bool started_ = false;
  std::vector<float> offsets_;
  std::vector<float> last_offsets_;
};

}  // namespace hpshift
