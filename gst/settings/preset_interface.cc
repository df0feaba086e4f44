// SPDX-License-Identifier: GPL-2.0-or-later

#include "settings/preset_interface.h"

#include "gsthpfilter.h"
#include "settings/preset_store.h"

namespace hpshift::gst {
namespace {

Job job_of(GstPreset* preset) {
  return gst_hp_filter_get_element(preset).job();
}

/// Opens the preset store, and returns what use(store) returns, or false if it throws. Problems are
/// posted as warnings, but only after the store has been closed: a handler of the warning may
/// itself ask for presets, and would deadlock.
template <class Use>
bool with_store(GstPreset* preset, Use use) {
  std::vector<std::string> complaints;
  bool done = false;
  try {
    PresetStore store(job_of(preset));
    complaints = store.complaints();
    done = use(store);
  } catch (const std::exception& error) {
    complaints.emplace_back(error.what());
  }
  for (const std::string& text : complaints)
    gst_hp_filter_get_element(preset).warn_of_setting(text);
  return done;
}

gchar** to_strv(const std::vector<std::string>& names) {
  g_autoptr(GStrvBuilder) list = g_strv_builder_new();
  for (const std::string& name : names) g_strv_builder_add(list, name.c_str());
  return g_strv_builder_end(list);
}

/// Lists only the properties that affect the sound. GStreamer's default would also have the
/// element's name and parent.
gchar** get_property_names(GstPreset* preset) {
  std::vector<std::string> names;
  for (const Parameter& parameter : parameters(job_of(preset))) names.emplace_back(parameter.name);
  for (const TuningParameter& tuning : tunings(job_of(preset))) names.emplace_back(tuning.name);
  return to_strv(names);
}

gchar** get_preset_names(GstPreset* preset) {
  gchar** list = nullptr;
  with_store(preset, [&](const PresetStore& store) {
    list = to_strv(store.names());
    return true;
  });
  return list;
}

gboolean save_preset(GstPreset* preset, const gchar* name) {
  PresetEntries saved =
      entries_of(gst_hp_filter_get_element(preset).properties().words().as_preset());
  return with_store(preset, [&](PresetStore& store) {
    check_preset_name(name);
    // Saving over a preset keeps its metadata, such as the comment. New entries take precedence.
    // `to` is a setting that is stored as metadata, so an old value of it must not stay.
    if (store.all().contains(name)) {
      for (const auto& entry : store.all().at(name)) {
        if (entry.first.starts_with(kMetaPrefix) && entry.first != meta_key("to"))
          saved.insert(entry);
      }
    }
    store.set(name, saved);
    store.write();
    return true;
  });
}

gboolean load_preset(GstPreset* preset, const gchar* name) try {
  return gst_hp_filter_get_element(preset).properties().load_preset(name, true);
} catch (const std::exception& error) {
  gst_hp_filter_get_element(preset).warn_of_setting(error.what());
  return FALSE;
}

gboolean rename_preset(GstPreset* preset, const gchar* old_name, const gchar* new_name) {
  return with_store(preset, [&](PresetStore& store) {
    if (!store.all().contains(old_name)) return false;
    check_preset_name(new_name);
    store.remove(old_name);
    store.set(new_name, store.all().at(old_name));
    store.write();
    return true;
  });
}

gboolean delete_preset(GstPreset* preset, const gchar* name) {
  return with_store(preset, [&](PresetStore& store) {
    if (!store.all().contains(name)) return false;
    store.remove(name);
    store.write();
    return true;
  });
}

gboolean set_meta(GstPreset* preset, const gchar* name, const gchar* tag, const gchar* value) {
  return with_store(preset, [&](PresetStore& store) {
    check_preset_name(name);
    // Null is stored as an empty value, so that it also hides the value of a built-in preset.
    const auto [key, line] = meta_entry(tag, value != nullptr ? value : "");
    store.set_entry(name, key, line);
    store.write();
    return true;
  });
}

gboolean get_meta(GstPreset* preset, const gchar* name, const gchar* tag, gchar** value) {
  *value = nullptr;
  return with_store(preset, [&](const PresetStore& store) {
    if (!store.all().contains(name)) return true;
    const PresetEntries& stored = store.all().at(name);
    const auto entry = stored.find(meta_key(tag));
    if (entry != stored.end() && !entry->second.empty()) *value = g_strdup(entry->second.c_str());
    return true;
  });
}

}  // namespace

void init_presets(gpointer interface, gpointer /*data*/) {
  auto* preset = static_cast<GstPresetInterface*>(interface);
  preset->get_property_names = get_property_names;
  preset->get_preset_names = get_preset_names;
  preset->load_preset = load_preset;
  preset->save_preset = save_preset;
  preset->rename_preset = rename_preset;
  preset->delete_preset = delete_preset;
  preset->set_meta = set_meta;
  preset->get_meta = get_meta;
}

}  // namespace hpshift::gst
