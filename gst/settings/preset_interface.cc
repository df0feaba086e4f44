#include "settings/preset_interface.h"

#include <algorithm>
#include <deque>
#include <memory>
#include <stdexcept>

#include "gsthpfilter.h"
#include "presets_text.h"
#include "settings/preset_store.h"
#include "settings/presets.h"

namespace hpshift::gst {
namespace {

using Preset = PresetStore::Preset;

/// A preset that was saved has at least this many of the first properties.
constexpr std::size_t kAlwaysSavedOfShift = 25;
constexpr std::size_t kAlwaysSavedOfStretch = 5;

struct Value {
  explicit Value(const GParamSpec* its_spec) : spec(its_spec) {
    g_value_init(&value, spec->value_type);
  }
  Value(const Value&) = delete;
  Value& operator=(const Value&) = delete;
  ~Value() { g_value_unset(&value); }

  const GParamSpec* spec;
  GValue value = G_VALUE_INIT;
};

Job job_of(GstPreset* preset) {
  return gst_hp_filter_get_element(preset).job();
}

GParamSpec* spec_of(GstPreset* preset, const char* name) {
  return g_object_class_find_property(G_OBJECT_GET_CLASS(preset), name);
}

std::string meta_key(std::string_view tag) {
  return std::string(PresetStore::kMetaPrefix).append(tag);
}

/// Calls use() with the store. Whatever goes wrong becomes a warning, once the store is let go: a
/// handler may well ask for presets.
template <class Use>
bool with_store(GstPreset* preset, Use use) {
  std::vector<std::string> complaints;
  bool done = false;
  try {
    PresetStore store(G_OBJECT_TYPE_NAME(preset),
                      job_of(preset) == Job::kShift ? kPresetsText : "");
    complaints = store.complaints();
    done = use(store);
  } catch (const std::exception& error) {
    complaints.emplace_back(error.what());
  }
  for (const std::string& text : complaints)
    gst_hp_filter_get_element(preset).warn_of_setting(text);
  return done;
}

void check_name(std::string_view name) {
  const auto is_odd = [](char c) { return c == '[' || c == ']' || g_ascii_iscntrl(c); };
  if (name.empty() || name.starts_with('_') || std::ranges::any_of(name, is_odd))
    throw std::runtime_error(
        "a preset's name cannot be empty, begin with _, or hold brackets or line breaks");
}

gchar** to_strv(std::vector<const char*> names) {
  names.push_back(nullptr);
  return g_strdupv(const_cast<gchar**>(names.data()));
}

/// Only what makes the sound: the default would also save the element's name and parent.
gchar** get_property_names(GstPreset* preset) {
  std::vector<const char*> names;
  for (const Parameter& parameter : parameters(job_of(preset))) names.push_back(parameter.name);
  for (const TuningParameter& tuning : tunings(job_of(preset))) names.push_back(tuning.name);
  return to_strv(names);
}

gchar** get_preset_names(GstPreset* preset) {
  gchar** list = nullptr;
  with_store(preset, [&](const PresetStore& store) {
    std::vector<const char*> names;
    for (const auto& each : store.all()) names.push_back(each.first.c_str());
    list = to_strv(names);
    return true;
  });
  return list;
}

// Tunings are kept as meta data, in quotes and escaped as in a URI.
std::string packed(const gchar* text) {
  g_autofree gchar* escaped = g_uri_escape_string(text != nullptr ? text : "", " /,;#", TRUE);
  return std::string("\"") + escaped + "\"";
}

std::string unpacked(std::string text) {
  if (text.size() >= 2 && text.front() == '"' && text.back() == '"')
    text = text.substr(1, text.size() - 2);
  g_autofree gchar* plain = g_uri_unescape_string(text.c_str(), nullptr);
  return plain != nullptr ? plain : text;
}

gboolean save_preset(GstPreset* preset, const gchar* name) {
  Preset saved;
  for (const Parameter& parameter : parameters(job_of(preset))) {
    Value now(spec_of(preset, parameter.name));
    g_object_get_property(G_OBJECT(preset), parameter.name, &now.value);
    g_autofree gchar* text = gst_value_serialize(&now.value);
    saved[parameter.name] = text;
  }
  for (const TuningParameter& tuning : tunings(job_of(preset))) {
    g_autofree gchar* text = nullptr;
    g_object_get(preset, tuning.name, &text, nullptr);
    saved[meta_key(tuning.name)] = packed(text);
  }
  return with_store(preset, [&](PresetStore& store) {
    check_name(name);
    if (store.all().contains(name)) {
      for (const auto& entry : store.all().at(name)) {
        if (entry.first.starts_with(PresetStore::kMetaPrefix)) saved.insert(entry);
      }
    }
    store.set(name, saved);
    store.write();
    return true;
  });
}

/// The values that loading a preset sets. Throws if one cannot be used.
std::deque<Value> values_of(GstPreset* preset, const std::string& name, const Preset& stored) {
  const Job job = job_of(preset);
  // One that was saved before a property existed sounded as that does by default.
  const bool whole = std::ranges::all_of(
      parameters(job).first(job == Job::kShift ? kAlwaysSavedOfShift : kAlwaysSavedOfStretch),
      [&](const Parameter& parameter) { return stored.contains(parameter.name); });
  std::deque<Value> values;
  for (const Parameter& parameter : parameters(job)) {
    const auto entry = stored.find(parameter.name);
    if (entry == stored.end() && !whole) continue;
    GParamSpec* spec = spec_of(preset, parameter.name);
    GValue* value = &values.emplace_back(spec).value;
    if (entry == stored.end()) {
      g_param_value_set_default(spec, value);
    } else if (!gst_value_deserialize(value, entry->second.c_str()) ||
               g_param_value_validate(spec, value)) {
      throw std::runtime_error("the preset \"" + name + "\" cannot be loaded: " + entry->first +
                               "=" + entry->second + " is not a value that it takes");
    }
  }
  for (const TuningParameter& tuning : tunings(job)) {
    auto entry = stored.find(tuning.name);
    if (entry == stored.end()) entry = stored.find(meta_key(tuning.name));
    if (entry == stored.end()) continue;
    g_value_set_string(&values.emplace_back(spec_of(preset, tuning.name)).value,
                       unpacked(entry->second).c_str());
  }
  return values;
}

/// What a preset has turned on lasts until the next one, though that may not name it. It cannot
/// name it, since gst-launch-1.0 loads a preset last, and would undo the `steps` that stands beside
/// it.
void replace_loans(GstPreset* preset, const std::deque<Value>& values) {
  using Loans = std::deque<Value>;
  if (job_of(preset) != Job::kShift) return;
  const GQuark key = g_quark_from_static_string("hpshift-preset-loans");
  const std::unique_ptr<Loans> last(
      static_cast<Loans*>(g_object_steal_qdata(G_OBJECT(preset), key)));
  auto loans = std::make_unique<Loans>();
  for (const Parameter& parameter : parameters(Job::kShift).subspan(kFirstLentParameter)) {
    GParamSpec* spec = spec_of(preset, parameter.name);
    if (const auto set = std::ranges::find(values, spec, &Value::spec); set != values.end()) {
      g_value_copy(&set->value, &loans->emplace_back(spec).value);
    } else if (last) {
      const auto lent = std::ranges::find(*last, spec, &Value::spec);
      Value now(spec);
      g_object_get_property(G_OBJECT(preset), spec->name, &now.value);
      if (lent != last->end() && g_param_values_cmp(spec, &lent->value, &now.value) == 0)
        g_object_set_property(G_OBJECT(preset), spec->name, g_param_spec_get_default_value(spec));
    }
  }
  g_object_set_qdata_full(G_OBJECT(preset), key, loans.release(),
                          [](gpointer all) { delete static_cast<Loans*>(all); });
}

gboolean load_preset(GstPreset* preset, const gchar* name) {
  std::deque<Value> values;
  std::string unknown;
  const bool found = with_store(preset, [&](const PresetStore& store) {
    if (!store.all().contains(name)) return false;
    values = values_of(preset, name, store.all().at(name));
    for (const auto& [key, text] : store.all().at(name)) {
      if (!key.starts_with('_') && spec_of(preset, key.c_str()) == nullptr) unknown += " " + key;
    }
    return true;
  });
  if (!unknown.empty()) {
    gst_hp_filter_get_element(preset).warn_of_setting(
        std::string("the preset \"") + name + "\" names properties that do not exist:" + unknown);
  }
  if (found) replace_loans(preset, values);
  for (const Value& each : values)
    g_object_set_property(G_OBJECT(preset), each.spec->name, &each.value);
  return found;
}

gboolean rename_preset(GstPreset* preset, const gchar* old_name, const gchar* new_name) {
  return with_store(preset, [&](PresetStore& store) {
    if (!store.all().contains(old_name)) return false;
    check_name(new_name);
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
    check_name(name);
    // A line break would make the whole file unreadable. An empty value hides one that is built in.
    std::string line = value != nullptr ? value : "";
    std::ranges::replace_if(
        line, [](char c) { return c == '\n' || c == '\r'; }, ' ');
    if (std::string_view(tag).find_first_of("=[]\n\r") != std::string_view::npos)
      throw std::runtime_error("the name of meta data cannot hold =, brackets or line breaks");
    store.set_entry(name, meta_key(tag), line);
    store.write();
    return true;
  });
}

gboolean get_meta(GstPreset* preset, const gchar* name, const gchar* tag, gchar** value) {
  *value = nullptr;
  return with_store(preset, [&](const PresetStore& store) {
    if (!store.all().contains(name)) return true;
    const Preset& stored = store.all().at(name);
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
