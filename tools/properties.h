#pragma once

#include <functional>

#include "common.h"
#include "settings/settings.h"

namespace hpshift::tool {

/// Null if it has none of that name.
GParamSpec* find_property(GstElement* element, const std::string& name);

/// Throws if the value cannot be used, and then the old one stays.
void set_property(GstElement* element, Job job, GParamSpec* spec, const std::string& text);

Settings settings_of(GstElement* element, Job job);

/// Runs an action that the element may object to on its bus, and throws the objection.
void heed_objections(GstElement* element, const std::function<void()>& action);

}  // namespace hpshift::tool
