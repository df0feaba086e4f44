// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <iosfwd>
#include <string>

#include "layout.h"

namespace hpshift::lv2 {

/// Writes the Turtle that describes one plugin and its ports. `version` is the project's.
void describe_plugin(std::ostream& out, const Variant& variant, const std::string& version);

/// Writes the built-in presets of the mono and stereo plugins to `out`, and lists them in
/// `manifest`.
void describe_presets(std::ostream& manifest, std::ostream& out);
/// The same for the tuner, which has presets of its own.
void describe_tuner_presets(std::ostream& manifest, std::ostream& out);

}  // namespace hpshift::lv2
