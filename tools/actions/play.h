// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "recipe/recipe.h"

namespace hpshift::tool {

/// Plays a file, shows the key and the notes, and takes words from the standard input.
void play(const Path& path, const Recipe& recipe);

}  // namespace hpshift::tool
