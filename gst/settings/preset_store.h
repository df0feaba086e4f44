// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <glib.h>

#include <memory>
#include <mutex>

#include "settings/stored_presets.h"

namespace hpshift::gst {

/// The presets of one type of element, in the files and the format of GstPreset. The user's file
/// lies over those of the application and of GST_PRESET_PATH, those over the built-in ones, and
/// those over the system's.
///
/// It reads them when it is made, and has the files to itself, in this process, while it lives.
class PresetStore {
 public:
  explicit PresetStore(Job job);

  /// Why a file could not be read, for each that could not.
  const std::vector<std::string>& complaints() const { return complaints_; }
  const std::map<std::string, PresetEntries>& all() const { return presets_; }
  std::vector<std::string> names() const;
  /// Nothing if there is none of that name, and std::invalid_argument if it cannot be used. What
  /// else the user should know is put into `complaints`.
  std::optional<StoredPreset> find(const std::string& name,
                                   std::vector<std::string>& complaints) const;

  /// These change the user's presets, for write() to keep.
  void set(const std::string& name, const PresetEntries& preset);
  void set_entry(const std::string& name, const std::string& key,
                 const std::optional<std::string>& value);
  void remove(const std::string& name);

  /// Writes the user's file, and keeps what was there as .bak. Throws std::runtime_error with the
  /// cause, and then nothing has changed. A file that could not be read is never written over.
  void write();

 private:
  using KeyFile = std::unique_ptr<GKeyFile, decltype(&g_key_file_unref)>;

  KeyFile read(const std::string& path);
  void lay_over(GKeyFile* file);
  void set_deleted(const std::string& name, bool deleted);

  std::unique_lock<std::mutex> lock_;
  Job job_;
  std::string type_name_;
  std::string user_path_;
  KeyFile user_{nullptr, g_key_file_unref};
  std::map<std::string, PresetEntries> presets_;
  /// The names that files other than the user's have.
  std::vector<std::string> supplied_;
  std::vector<std::string> complaints_;
};

}  // namespace hpshift::gst
