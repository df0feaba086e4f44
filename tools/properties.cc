#include "properties.h"

#include "pipeline.h"
#include "settings/parameters.h"
#include "settings/tunings.h"
#include "suggestions.h"

namespace hpshift::tool {

GParamSpec* find_property(GstElement* element, const std::string& name) {
  return g_object_class_find_property(G_OBJECT_GET_CLASS(element), name.c_str());
}

void set_property(GstElement* element, Job job, GParamSpec* spec, const std::string& text) {
  g_auto(GValue) value = G_VALUE_INIT;
  g_value_init(&value, spec->value_type);
  const auto refuse = [&](const char* problem) {
    const Parameter* known = find_parameter(job, spec->name);
    throw Failure(std::string(spec->name) + "=" + text + problem +
                  (known != nullptr ? ": it must be " + known->values() : "") +
                  (G_IS_PARAM_SPEC_ENUM(spec) ? "" : suggest_number(spec->name, text)));
  };
  if (spec->value_type == G_TYPE_STRING) {
    // An element that is not running would object only once it starts.
    try {
      if (const TuningParameter* tuning = find_tuning(job, spec->name)) tuning->load(text);
    } catch (const std::invalid_argument& error) {
      throw Failure(error.what());
    }
    g_value_set_string(&value, text.c_str());
  } else if (text.empty() ||
             !(gst_value_deserialize(&value, text.c_str()) ||
               gst_value_deserialize(&value, lower_case(text).c_str())) ||
             (G_VALUE_HOLDS_DOUBLE(&value) && std::isnan(g_value_get_double(&value)))) {
    refuse(" cannot be used");
  }
  if (g_param_value_validate(spec, &value)) refuse(" is out of range");
  heed_objections(element, [&] { g_object_set_property(G_OBJECT(element), spec->name, &value); });
}

Settings settings_of(GstElement* element, Job job) {
  Settings settings = default_settings(job);
  for (const Parameter& parameter : parameters(job)) {
    g_auto(GValue) value = G_VALUE_INIT;
    g_value_init(&value, parameter.type == Parameter::Type::kNumber ? G_TYPE_DOUBLE : G_TYPE_INT);
    g_object_get_property(G_OBJECT(element), parameter.name, &value);
    parameter.set(settings,
                  G_VALUE_HOLDS_INT(&value) ? g_value_get_int(&value) : g_value_get_double(&value));
  }
  for (const TuningParameter& tuning : tunings(job)) {
    gchar* text = nullptr;
    g_object_get(element, tuning.name, &text, nullptr);
    settings.*tuning.field = tuning.load(take(text));
  }
  return settings;
}

void heed_objections(GstElement* element, const std::function<void()>& action) {
  const Owned<GstBus> bus(gst_bus_new());
  gst_element_set_bus(element, bus.get());
  action();
  gst_element_set_bus(element, nullptr);
  const Owned<GstMessage> warning(gst_bus_pop_filtered(bus.get(), GST_MESSAGE_WARNING));
  if (!warning) return;
  const std::string text = text_of(warning.get());
  throw Failure(text.substr(0, text.rfind(". The old value stays")));
}

}  // namespace hpshift::tool
