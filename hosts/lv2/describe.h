// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <iosfwd>
#include <string>

#include "layout.h"

namespace hpshift::lv2 {

void describe_plugin(std::ostream& out, const Variant& variant, const std::string& version);

void describe_presets(std::ostream& manifest, std::ostream& out);
void describe_tuner_presets(std::ostream& manifest, std::ostream& out);

}  // namespace hpshift::lv2
