// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "recipe/key_sections.h"
#include "recipe/recipe.h"

namespace hpshift::tool {

struct FoundKey {
  Key key;
  /// The frequency of A4 in an ensemble.
  std::optional<double> tuning_hz;
  /// The key as it was heard, in several sections if a lone voice changes it. None if it is a
  /// tag's.
  std::vector<KeySection> sections;
};

/// Takes the key from the tags of a file, or else from all of its sound, and says what it has
/// found. Throws if that is no key. A lone voice is held against `tuning_hz`. If it
/// `follows_changes`, it names each key that such a voice moves through.
FoundKey find_key(const AudioFile& input, double tuning_hz, bool follows_changes);

void print_key(const Path& path, const Recipe& recipe);

}  // namespace hpshift::tool
