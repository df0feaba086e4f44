// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>

namespace hpshift {

/// Extrapolates a signal: fills `future` with how `past` would go on. It fits an all-pole model by
/// Burg's method of linear prediction, and runs that on with no input. Steady sinusoids continue,
/// and whatever cannot be predicted dies away. It allocates.
void predict(std::span<const float> past, std::span<float> future);

}  // namespace hpshift
