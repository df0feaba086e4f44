// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "recipe/recipe.h"

namespace hpshift::tool {

/// A line of advice if the words probably do not do what was meant, such as snapping to C major
/// because no key is named. Otherwise it is empty.
std::string advice_on(const Recipe& recipe);

/// Prints the presets, and the words with their values.
void list_words();
/// Prints what a preset sets.
void list_preset(const std::string& name);

}  // namespace hpshift::tool
