// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <glib.h>

#include <memory>
#include <mutex>

#include "settings/stored_presets.h"

namespace hpshift::gst {

/// Reads and writes the presets of one type of element, in the .prs files that GstPreset uses.
///
/// Presets come from these places, and a later one replaces an earlier one of the same name: the
/// system's data folders, the built-in presets, GST_PRESET_PATH, the application's folder, and the
/// user's file. Only the user's file is ever written.
///
/// The constructor reads all the files. It also takes a lock, so only one PresetStore exists in a
/// process at a time.
class PresetStore {
 public:
  explicit PresetStore(Job job);

  /// A message for each file that could not be read.
  const std::vector<std::string>& complaints() const { return complaints_; }
  const std::map<std::string, PresetEntries>& all() const { return presets_; }
  std::vector<std::string> names() const;
  /// The preset of this name, or nothing if there is none. Throws std::invalid_argument if it has a
  /// value that cannot be used. Sets `complaints` to the warnings for the user: about unreadable
  /// files, and about properties that do not exist.
  std::optional<StoredPreset> find(const std::string& name,
                                   std::vector<std::string>& complaints) const;

  // The next three change the user's file in memory, and write() saves it. They do not change what
  // all() and find() return.

  /// Adds a preset, or replaces all of its entries.
  void set(const std::string& name, const PresetEntries& preset);
  /// Sets one entry of a preset, or removes the entry if there is no value.
  void set_entry(const std::string& name, const std::string& key,
                 const std::optional<std::string>& value);
  /// Removes a preset. One that does not come from the user's file is marked there as deleted.
  void remove(const std::string& name);

  /// Saves the user's file, and keeps the previous version with the ending .bak. Throws
  /// std::runtime_error with the cause if that fails, and the file is then unchanged. A file that
  /// could not be read is never overwritten.
  void write();

 private:
  using KeyFile = std::unique_ptr<GKeyFile, decltype(&g_key_file_unref)>;

  KeyFile read(const std::string& path);
  void merge_from(GKeyFile* file);
  void set_deleted(const std::string& name, bool deleted);

  std::unique_lock<std::mutex> lock_;
  Job job_;
  std::string type_name_;
  std::string user_path_;
  /// The contents of the user's file. Null if it could not be read.
  KeyFile user_{nullptr, g_key_file_unref};
  std::map<std::string, PresetEntries> presets_;
  /// The names of the presets that come from anywhere but the user's file.
  std::vector<std::string> supplied_;
  std::vector<std::string> complaints_;
};

}  // namespace hpshift::gst
