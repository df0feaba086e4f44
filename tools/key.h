#pragma once

#include "effects.h"

namespace hpshift::tool {

/// As `root` and `scale` take them: "F# minor".
std::string name_of(Key key);

/// Prints the key that most of a file is in.
void print_key(const Path& path, const Recipe& recipe);

}  // namespace hpshift::tool
