#pragma once

#include <iosfwd>
#include <string>

#include "layout.h"

namespace hpshift::lv2 {

void describe_plugin(std::ostream& out, const Variant& variant, const std::string& version);

/// Those of the effect are read from a file of GStreamer's presets.
void describe_presets(std::istream& presets, std::ostream& manifest, std::ostream& out);
void describe_tuner_presets(std::ostream& manifest, std::ostream& out);

}  // namespace hpshift::lv2
