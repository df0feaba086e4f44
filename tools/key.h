#pragma once

#include "effects.h"
#include "pipeline.h"

namespace hpshift::tool {

/// As `root` and `scale` take them: "F# minor".
std::string name_of(Key key);

/// The recipe with the name of a key for each key=FILE, and for key=auto if there is an `input`,
/// which goes by `name`. It says what it has found.
Recipe with_keys_found(Recipe recipe, const AudioFile* input = nullptr, const Path& name = {});
/// Without the words that have yet to be listened for.
Recipe without_auto_key(Recipe recipe);

/// Prints the key that most of a file is in.
void print_key(const Path& path, const Recipe& recipe);

}  // namespace hpshift::tool
