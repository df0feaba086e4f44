#include "presets.h"

#include <set>
#include <string>
#include <vector>

#include "config.h"
#include "effect/parameters.h"
#include "gsthpfilter.h"

namespace hpshift::gst {
namespace {

// GstPreset escapes text twice as it saves and unescapes it once as it loads, and it does not save
// text that is unset. So the tunings are kept from it, and go into a preset's meta data instead,
// in quotes and escaped as in a URI.
thread_local bool hiding_tunings = false;

const GstPresetInterface& defaults() {
  static const auto* interface =
      static_cast<GstPresetInterface*>(g_type_default_interface_ref(GST_TYPE_PRESET));
  return *interface;
}

Job job_of(GstPreset* preset) {
  return gst_hp_filter_get_element(preset).job();
}

GKeyFile* built_in(GstPreset* preset) {
  GKeyFile* file = g_key_file_new();
  if (job_of(preset) == Job::kShift) {
    g_key_file_load_from_data(file, kBuiltInPresets, sizeof kBuiltInPresets - 1, G_KEY_FILE_NONE,
                              nullptr);
    g_key_file_remove_group(file, "_presets_", nullptr);
  }
  return file;
}

gchar** to_strv(std::vector<const char*> names) {
  names.push_back(nullptr);
  return g_strdupv(const_cast<gchar**>(names.data()));
}

/// Only what makes the sound: the default would also save the element's name and parent.
gchar** get_property_names(GstPreset* preset) {
  std::vector<const char*> names;
  for (const Parameter& parameter : parameters(job_of(preset))) names.push_back(parameter.name);
  for (const TuningParameter& tuning : tunings(job_of(preset))) {
    if (!hiding_tunings) names.push_back(tuning.name);
  }
  return to_strv(names);
}

gchar** get_preset_names(GstPreset* preset) {
  g_autoptr(GKeyFile) file = built_in(preset);
  g_auto(GStrv) own = g_key_file_get_groups(file, nullptr);
  g_auto(GStrv) stored = defaults().get_preset_names(preset);
  std::set<std::string_view> all;
  for (gchar** list : {own, stored}) {
    for (gchar** name = list; name != nullptr && *name != nullptr; ++name) all.insert(*name);
  }
  std::vector<const char*> names;
  names.reserve(all.size());
  for (const std::string_view name : all) names.push_back(name.data());
  return to_strv(names);
}

gboolean save_preset(GstPreset* preset, const gchar* name) {
  hiding_tunings = true;
  bool saved = defaults().save_preset(preset, name);
  hiding_tunings = false;
  for (const TuningParameter& tuning : tunings(job_of(preset))) {
    g_autofree gchar* text = nullptr;
    g_object_get(preset, tuning.name, &text, nullptr);
    g_autofree gchar* escaped = g_uri_escape_string(text != nullptr ? text : "", " /,;#", TRUE);
    g_autofree gchar* quoted = g_strconcat("\"", escaped, "\"", nullptr);
    saved = saved && defaults().set_meta(preset, name, tuning.name, quoted);
  }
  return saved;
}

void load_tunings(GstPreset* preset, const gchar* name) {
  for (const TuningParameter& tuning : tunings(job_of(preset))) {
    g_autofree gchar* quoted = nullptr;
    if (!defaults().get_meta(preset, name, tuning.name, &quoted) || quoted == nullptr) continue;
    g_autofree gchar* text = g_uri_unescape_string(quoted, nullptr);
    std::string value = text != nullptr ? text : quoted;
    if (value.size() >= 2 && value.front() == '"' && value.back() == '"')
      value = value.substr(1, value.size() - 2);
    g_object_set(preset, tuning.name, value.c_str(), nullptr);
  }
}

gboolean load_preset(GstPreset* preset, const gchar* name) {
  if (defaults().load_preset(preset, name)) {
    load_tunings(preset, name);
    return TRUE;
  }
  g_autoptr(GKeyFile) file = built_in(preset);
  g_auto(GStrv) properties = get_property_names(preset);
  for (gchar** property = properties; *property != nullptr; ++property) {
    g_autofree gchar* value = g_key_file_get_value(file, name, *property, nullptr);
    if (value != nullptr) gst_util_set_object_arg(G_OBJECT(preset), *property, value);
  }
  return g_key_file_has_group(file, name);
}

gboolean get_meta(GstPreset* preset, const gchar* name, const gchar* tag, gchar** value) {
  if (defaults().get_meta(preset, name, tag, value) && *value != nullptr) return TRUE;
  g_autoptr(GKeyFile) file = built_in(preset);
  g_autofree gchar* key = g_strconcat("_meta/", tag, nullptr);
  *value = g_key_file_get_value(file, name, key, nullptr);
  return TRUE;
}

}  // namespace

void init_presets(gpointer interface, gpointer /*data*/) {
  auto* preset = static_cast<GstPresetInterface*>(interface);
  preset->get_property_names = get_property_names;
  preset->get_preset_names = get_preset_names;
  preset->load_preset = load_preset;
  preset->save_preset = save_preset;
  preset->get_meta = get_meta;
}

}  // namespace hpshift::gst
