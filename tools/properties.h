#pragma once

#include <functional>

#include "common.h"
#include "effect/settings.h"

namespace hpshift::tool {

/// The element's own, without those for applications.
std::vector<GParamSpec*> properties_of(GstElement* element);
/// Null if it has none of that name.
GParamSpec* find_property(GstElement* element, const std::string& name);

/// "from 0 to 1", or the choices.
std::string values_of(GParamSpec* spec);

/// Throws if the value cannot be used, and then the old one stays.
void set_property(GstElement* element, GParamSpec* spec, const std::string& text);

Settings settings_of(GstElement* element, Job job);

/// Runs an action that the element may object to on its bus, and throws the objection.
void heed_objections(GstElement* element, const std::function<void()>& action);

}  // namespace hpshift::tool
