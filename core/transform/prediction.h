// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>

namespace hpshift {

/// Fills `future` with how `past` would go on, by linear prediction (Burg's method). Steady tones
/// continue, and whatever cannot be foreseen dies away. Allocates.
void predict(std::span<const float> past, std::span<float> future);

}  // namespace hpshift
