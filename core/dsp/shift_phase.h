// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "support/numbers.h"

namespace hpshift {

/// While a phase has no reason to advance it goes back to zero at this rate, so that settings that
/// change nothing come to give the input itself, whatever went before.
inline constexpr double kHomingHz = 2;

/// The phase, in turns, of the carrier that shifts everything by the same number of Hz.
class ShiftPhase {
 public:
  double turns() const { return turns_; }

  /// Returns the turns added. `may_home` says that nothing else is being done to the sound.
  double advance(double hz, double seconds, bool may_home) noexcept {
    const double step =
        hz == 0 && may_home ? approach(turns_, 0.0, kHomingHz * seconds) - turns_ : hz * seconds;
    turns_ = wrap_turns(turns_ + step);
    return step;
  }

 private:
  double turns_ = 0;
};

}  // namespace hpshift
