#include "properties.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <span>

#include "pipeline.h"

namespace hpshift::tool {
namespace {

std::size_t edits_between(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

std::string range(double least, double most) {
  return take(g_strdup_printf("from %g to %g", least, most));
}

}  // namespace

std::vector<GParamSpec*> properties_of(GstElement* element) {
  guint count = 0;
  g_autofree GParamSpec** all = g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
  std::vector<GParamSpec*> own;
  std::ranges::copy_if(std::span(all, count), std::back_inserter(own), [&](GParamSpec* spec) {
    const std::string_view name = spec->name;
    return spec->owner_type == G_OBJECT_TYPE(element) && name != "post-messages" &&
           name != "interval";
  });
  return own;
}

GParamSpec* find_property(GstElement* element, const std::string& name) {
  return g_object_class_find_property(G_OBJECT_GET_CLASS(element), name.c_str());
}

std::string values_of(GParamSpec* spec) {
  if (G_IS_PARAM_SPEC_DOUBLE(spec))
    return range(G_PARAM_SPEC_DOUBLE(spec)->minimum, G_PARAM_SPEC_DOUBLE(spec)->maximum);
  if (G_IS_PARAM_SPEC_UINT(spec))
    return range(G_PARAM_SPEC_UINT(spec)->minimum, G_PARAM_SPEC_UINT(spec)->maximum);
  if (G_IS_PARAM_SPEC_BOOLEAN(spec)) return "true or false";
  if (!G_IS_PARAM_SPEC_ENUM(spec)) return spec->value_type == G_TYPE_STRING ? "text" : "a number";
  const GEnumClass* choices = G_PARAM_SPEC_ENUM(spec)->enum_class;
  std::set<int> seen;
  std::string nicks;
  for (const GEnumValue& choice : std::span(choices->values, choices->n_values)) {
    if (seen.insert(choice.value).second)
      nicks += (nicks.empty() ? "one of " : ", ") + std::string(choice.value_nick);
  }
  return nicks;
}

void set_property(GstElement* element, GParamSpec* spec, const std::string& text) {
  g_auto(GValue) value = G_VALUE_INIT;
  g_value_init(&value, spec->value_type);
  const auto refuse = [&](const char* problem) {
    throw Failure(std::string(spec->name) + "=" + text + problem + ": it must be " +
                  values_of(spec));
  };
  if (spec->value_type == G_TYPE_STRING) {
    g_value_set_string(&value, text.c_str());
  } else if (text.empty() || !gst_value_deserialize(&value, text.c_str()) ||
             (G_VALUE_HOLDS_DOUBLE(&value) && std::isnan(g_value_get_double(&value)))) {
    refuse(" cannot be used");
  }
  if (g_param_value_validate(spec, &value)) refuse(" is out of range");
  heed_objections(element, [&] { g_object_set_property(G_OBJECT(element), spec->name, &value); });
}

void heed_objections(GstElement* element, const std::function<void()>& action) {
  // In a pipeline, they go to its bus.
  if (GST_OBJECT_PARENT(element) != nullptr) return action();
  const Owned<GstBus> bus(gst_bus_new());
  gst_element_set_bus(element, bus.get());
  action();
  gst_element_set_bus(element, nullptr);
  const Owned<GstMessage> warning(gst_bus_pop_filtered(bus.get(), GST_MESSAGE_WARNING));
  if (!warning) return;
  const std::string text = text_of(warning.get());
  throw Failure(text.substr(0, text.rfind(". The old value stays")));
}

std::string nearest_name(const std::string& typed, const std::vector<std::string>& names) {
  return *std::ranges::min_element(
      names, {}, [&](const std::string& name) { return edits_between(typed, name); });
}

}  // namespace hpshift::tool
