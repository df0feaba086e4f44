// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <map>

#include "settings/presets.h"

// Converts a Preset to and from its form in a GstPreset file, which is a group of key=value
// entries. Settings whose value is text are stored as meta data, in quotes and escaped as in a URI,
// because GStreamer's own reader would garble them.
namespace hpshift {

/// The keys and values of one group of the file.
using PresetEntries = std::map<std::string, std::string>;
/// The key of an entry of meta data begins with this.
inline constexpr std::string_view kMetaPrefix = "_meta/";

inline std::string meta_key(std::string_view name) {
  return std::string(kMetaPrefix).append(name);
}

/// A preset that has been read from a file, together with what could not be used of it.
struct StoredPreset {
  /// Throws std::invalid_argument if a number or a choice cannot be used.
  StoredPreset(Job job, const std::string& name, const PresetEntries& entries);

  Preset preset;
  /// The keys that name no setting, each preceded by a space.
  std::string unknown_names;
  /// The text settings that cannot be used just now, such as a Scala file that is missing. They are
  /// left out of `preset`. A caller that wants the cause sets them, which throws it.
  PresetEntries unusable_texts;
};

/// The entries that store a preset.
PresetEntries entries_of(const Preset& preset);

/// Throws std::invalid_argument if a group of the file cannot have this name.
void check_preset_name(std::string_view name);
/// The key and the value that store an item of meta data. A line break in the value would make the
/// whole file unreadable, and so becomes a space. Throws std::invalid_argument if `tag` cannot be
/// used in a key.
std::pair<std::string, std::string> meta_entry(std::string_view tag, std::string value);

}  // namespace hpshift
