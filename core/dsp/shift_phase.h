// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "support/numbers.h"

namespace hpshift {

/// A phase rotation that has no reason to advance returns to zero at this many turns a second. So
/// settings that change nothing soon give the input itself, whatever was set before. On the way
/// back, the sound is shifted by this many Hz for a quarter of a second at the most.
inline constexpr double kPhaseReturnHz = 2;

/// The phase accumulator of the frequency shifter's carrier, which moves everything by the same
/// number of Hz.
class ShiftPhase {
 public:
  /// The phase in turns, from -0.5 to 0.5.
  double turns() const { return turns_; }

  /// Advances the phase by a shift of `hz` over `seconds`, and returns the turns that were added.
  /// Without a shift the phase returns to zero, if `may_return` says that nothing else is being
  /// done to the sound.
  double advance(double hz, double seconds, bool may_return) noexcept {
    const double step = hz == 0 && may_return
                            ? approach(turns_, 0.0, kPhaseReturnHz * seconds) - turns_
                            : hz * seconds;
    turns_ = wrap_turns(turns_ + step);
    return step;
  }

 private:
  double turns_ = 0;
};

}  // namespace hpshift
