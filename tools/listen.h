#pragma once

#include "effects.h"

namespace hpshift::tool {

/// Plays a file, shows the key and the notes, and takes words from the standard input.
void play(const Path& path, const Recipe& recipe);

/// Prints the key that most of a file is in.
void print_key(const Path& path, const Recipe& recipe);

}  // namespace hpshift::tool
