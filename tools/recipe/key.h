#pragma once

#include "music/key_finder.h"
#include "recipe/recipe.h"

namespace hpshift::tool {

struct FoundKey {
  Key key;
  /// The frequency of A4 in an ensemble.
  std::optional<double> tuning_hz;
};

/// Listens to all of a file, and says what it has found. Throws if that is
/// no key. A lone voice is held against `tuning_hz`.
FoundKey find_key(const AudioFile& input, double tuning_hz);

void print_key(const Path& path, const Recipe& recipe);

}  // namespace hpshift::tool
