// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "recipe/recipe.h"

namespace hpshift::tool {

/// Plays a file through the effect, and shows the key and the notes. Each line of the standard
/// input is a word that changes the settings while it plays.
void play(const Path& path, const Recipe& recipe);

}  // namespace hpshift::tool
