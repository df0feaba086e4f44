// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "recipe/key_sections.h"
#include "recipe/recipe.h"

namespace hpshift::tool {

/// The key of a whole file, for the words `key=auto`, `key=FILE` and `to`.
struct FoundKey {
  Key key;
  /// The frequency of A4 that an ensemble is tuned to. Nothing if it is the expected one, or if the
  /// file is a lone voice, whose intonation is no reference.
  std::optional<double> tuning_hz;
  /// The key as it was detected: one section, or several if a lone voice changes key. Empty if the
  /// key comes from a tag.
  std::vector<KeySection> sections;
};

/// Takes a file's key from its tags, or else detects it from the whole of its audio. Tells the user
/// what it has found, and throws a Failure if that is no key.
///
/// `tuning_hz` is the expected frequency of A4, which a lone voice is measured against. With
/// `follows_changes`, the result has a section for each key that such a voice goes through.
FoundKey find_key(const AudioFile& input, double tuning_hz, bool follows_changes);

/// Carries out --key: prints the key that is detected in a file, whatever its tags say.
void print_key(const Path& path, const Recipe& recipe);

}  // namespace hpshift::tool
