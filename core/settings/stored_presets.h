// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <map>

#include "settings/presets.h"

/// A preset as a group of entries in a file of GstPreset's format. Settings that are text are kept
/// as meta data, in quotes and escaped as in a URI, since GStreamer's own reader garbles them.
namespace hpshift {

using PresetEntries = std::map<std::string, std::string>;
inline constexpr std::string_view kMetaPrefix = "_meta/";

inline std::string meta_key(std::string_view name) {
  return std::string(kMetaPrefix).append(name);
}

struct StoredPreset {
  /// Throws std::invalid_argument if a number or a choice cannot be used.
  StoredPreset(Job job, const std::string& name, const PresetEntries& entries);

  Preset preset;
  /// The entries that are for no setting, each after a space.
  std::string unknown_names;
  /// The names and texts that cannot be used just now, such as a Scala file that is missing. They
  /// are not part of the preset, and setting them gives the cause.
  PresetEntries unusable_texts;
};

PresetEntries entries_of(const Preset& preset);

/// Throws std::invalid_argument if a group of the file cannot have this name.
void check_preset_name(std::string_view name);
/// The key and the value that hold this meta data. A line break would make the whole file
/// unreadable, and so becomes a space. Throws std::invalid_argument for a tag that cannot be a key.
std::pair<std::string, std::string> meta_entry(std::string_view tag, std::string value);

}  // namespace hpshift
