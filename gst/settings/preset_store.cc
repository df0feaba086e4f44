// SPDX-License-Identifier: GPL-2.0-or-later

#include "settings/preset_store.h"

#include <gst/gst.h>

#include <algorithm>
#include <filesystem>
#include <stdexcept>

namespace hpshift::gst {
namespace {

namespace fs = std::filesystem;

/// The group of a preset file that names the element and the version.
constexpr const char* kHeaderGroup = "_presets_";
/// A key in that group of the user's file. It lists the presets from elsewhere that the user has
/// deleted or renamed.
constexpr const char* kDeletedKey = "deleted";

std::mutex files_mutex;

/// Copies a GLib list of strings, and frees it. Null gives an empty vector.
std::vector<std::string> strings(gchar** list) {
  g_auto(GStrv) owned = list;
  return owned == nullptr ? std::vector<std::string>{}
                          : std::vector<std::string>(owned, owned + g_strv_length(owned));
}

/// If there is an error, frees it and throws its message, with `doing` in front.
void throw_if(GError* error, const std::string& doing = "") {
  g_autoptr(GError) owned = error;
  if (owned != nullptr) throw std::runtime_error(doing + owned->message);
}

std::string contents_of(const std::string& path) {
  g_autofree gchar* bytes = nullptr;
  gsize size = 0;
  GError* error = nullptr;
  g_file_get_contents(path.c_str(), &bytes, &size, &error);
  throw_if(error);
  return {bytes, size};
}

/// Converts a file to the UTF-8 with Unix line ends that GKeyFile needs. A text editor may have
/// saved it with a byte-order mark, as UTF-16, or with another system's line ends.
std::string plain_text(std::string bytes) {
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    GError* error = nullptr;
    g_autofree gchar* text =
        g_convert(bytes.data(), std::ssize(bytes), "UTF-8", "UTF-16", nullptr, nullptr, &error);
    throw_if(error);
    bytes = text;
  }
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  if (bytes.find('\n') == std::string::npos) std::ranges::replace(bytes, '\r', '\n');
  std::erase(bytes, '\r');
  return bytes;
}

bool is_meta(const PresetEntries::value_type& entry) {
  return entry.first.starts_with(kMetaPrefix);
}

/// Replaces a file atomically.
void replace_file(const std::string& path, std::string_view bytes) {
  GError* error = nullptr;
  g_file_set_contents(path.c_str(), bytes.data(), std::ssize(bytes), &error);
  throw_if(error, "the presets cannot be saved: ");
}

}  // namespace

PresetStore::PresetStore(Job job)
    : lock_(files_mutex),
      job_(job),
      type_name_(job == Job::kShift ? "GstHpShift" : "GstHpStretch") {
  const fs::path name = type_name_ + ".prs";
  const fs::path in_data = fs::path("gstreamer-1.0") / "presets" / name;
  for (const gchar* const* folder = g_get_system_data_dirs(); *folder != nullptr; ++folder)
    merge_from(read(*folder / in_data).get());
  for (const Preset& preset : built_in_presets()) {
    if (job == Job::kShift) presets_[preset.name] = entries_of(preset);
  }
  if (const gchar* folders = g_getenv("GST_PRESET_PATH")) {
    for (const std::string& folder : strings(g_strsplit(folders, G_SEARCHPATH_SEPARATOR_S, -1)))
      merge_from(read(folder / name).get());
  }
  if (const gchar* folder = gst_preset_get_app_dir()) merge_from(read(folder / name).get());
  supplied_ = names();

  user_path_ = g_get_user_data_dir() / in_data;
  user_ = read(user_path_);
  merge_from(user_.get());
}

std::vector<std::string> PresetStore::names() const {
  std::vector<std::string> names;
  for (const auto& each : presets_) names.push_back(each.first);
  return names;
}

std::optional<StoredPreset> PresetStore::find(const std::string& name,
                                              std::vector<std::string>& complaints) const {
  complaints = complaints_;
  if (!presets_.contains(name)) return std::nullopt;
  StoredPreset stored(job_, name, presets_.at(name));
  if (!stored.unknown_names.empty())
    complaints.push_back("the preset \"" + name +
                         "\" names properties that do not exist:" + stored.unknown_names);
  return stored;
}

/// Reads one preset file. The result is empty if the file does not exist. It is null if the file
/// cannot be read, and a complaint is then added.
PresetStore::KeyFile PresetStore::read(const std::string& path) {
  KeyFile file(g_key_file_new(), g_key_file_unref);
  if (!g_file_test(path.c_str(), G_FILE_TEST_EXISTS)) return file;
  try {
    const std::string text = plain_text(contents_of(path));
    GError* failure = nullptr;
    if (!text.empty())
      g_key_file_load_from_data(file.get(), text.data(), text.size(), G_KEY_FILE_KEEP_COMMENTS,
                                &failure);
    throw_if(failure);
    g_autofree gchar* type =
        g_key_file_get_value(file.get(), kHeaderGroup, "element-name", nullptr);
    if (type != nullptr && g_strstrip(type) != type_name_)
      throw std::runtime_error(std::string("they are for ") + type);
  } catch (const std::runtime_error& error) {
    complaints_.push_back("the presets in " + path + " cannot be read: " + error.what());
    file.reset();
  }
  return file;
}

/// Adds a file's presets, in place of earlier ones of the same names, and removes those that the
/// file marks as deleted.
void PresetStore::merge_from(GKeyFile* file) {
  if (file == nullptr) return;
  for (const std::string& name :
       strings(g_key_file_get_string_list(file, kHeaderGroup, kDeletedKey, nullptr, nullptr)))
    presets_.erase(name);
  for (const std::string& name : strings(g_key_file_get_groups(file, nullptr))) {
    if (name.starts_with('_')) continue;
    PresetEntries preset;
    for (const std::string& key :
         strings(g_key_file_get_keys(file, name.c_str(), nullptr, nullptr))) {
      g_autofree gchar* value = g_key_file_get_value(file, name.c_str(), key.c_str(), nullptr);
      preset[key] = value != nullptr ? g_strstrip(value) : "";
    }
    // A group that has only metadata annotates the earlier preset of that name, and keeps its
    // values.
    if (std::ranges::all_of(preset, is_meta)) preset.merge(presets_[name]);
    presets_[name] = std::move(preset);
  }
}

void PresetStore::set(const std::string& name, const PresetEntries& preset) {
  if (!user_) return;
  // The group is edited key by key, so that it keeps its place in the file and its comment.
  for (const std::string& key :
       strings(g_key_file_get_keys(user_.get(), name.c_str(), nullptr, nullptr))) {
    if (!preset.contains(key)) set_entry(name, key, std::nullopt);
  }
  for (const auto& [key, value] : preset) set_entry(name, key, value);
  set_deleted(name, false);
}

void PresetStore::set_entry(const std::string& name, const std::string& key,
                            const std::optional<std::string>& value) {
  if (!user_) return;
  if (value) {
    g_key_file_set_value(user_.get(), name.c_str(), key.c_str(), value->c_str());
  } else {
    g_key_file_remove_key(user_.get(), name.c_str(), key.c_str(), nullptr);
  }
}

void PresetStore::remove(const std::string& name) {
  if (!user_) return;
  g_key_file_remove_group(user_.get(), name.c_str(), nullptr);
  set_deleted(name, std::ranges::count(supplied_, name) > 0);
}

void PresetStore::set_deleted(const std::string& name, bool deleted) {
  std::vector<std::string> names =
      strings(g_key_file_get_string_list(user_.get(), kHeaderGroup, kDeletedKey, nullptr, nullptr));
  std::erase(names, name);
  if (deleted) names.push_back(name);
  std::vector<const gchar*> list(names.size());
  std::ranges::transform(names, list.begin(), &std::string::c_str);
  if (list.empty()) {
    set_entry(kHeaderGroup, kDeletedKey, std::nullopt);
  } else {
    g_key_file_set_string_list(user_.get(), kHeaderGroup, kDeletedKey, list.data(), list.size());
  }
}

void PresetStore::write() {
  if (!user_)
    throw std::runtime_error("nothing is saved until " + user_path_ + " is mended or moved away");
  set_entry(kHeaderGroup, "element-name", type_name_);
  set_entry(kHeaderGroup, "version",
            std::to_string(GST_VERSION_MAJOR) + "." + std::to_string(GST_VERSION_MINOR) + ".0");
  g_mkdir_with_parents(fs::path(user_path_).parent_path().c_str(), 0755);
  if (fs::exists(user_path_)) replace_file(user_path_ + ".bak", contents_of(user_path_));
  g_autofree gchar* text = g_key_file_to_data(user_.get(), nullptr, nullptr);
  // If the user's file is a symbolic link, its target is replaced and the link stays.
  replace_file(fs::weakly_canonical(user_path_), text);
}

}  // namespace hpshift::gst
