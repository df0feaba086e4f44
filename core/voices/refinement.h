#pragma once

#include "voices/comb.h"

namespace hpshift {

/// Once all voices are known: measures each fundamental again, by the harmonics that no other voice
/// disturbs, and how far those disagree.
void refine(std::span<Comb> combs, const Lines& lines) noexcept;

/// The autocorrelation of all that is heard at the period of `hz`, from -1 to 1. A voice that moves
/// quickly has no sharp lines, but still has this.
float periodicity(const Evidence& evidence, double hz, float total_power) noexcept;

}  // namespace hpshift
