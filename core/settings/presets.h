// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "settings/parameters.h"
#include "settings/tunings.h"

namespace hpshift {

/// Values for some or all of the settings, under a name.
struct Preset {
  std::string name;
  std::string comment{};
  /// The parameters that the preset sets, each with its value.
  std::vector<std::pair<const Parameter*, double>> values{};
  /// The values of `notes` and `scala-file`. No built-in preset has any.
  std::vector<Tuning> tunings{};
  /// The value of `to`. No built-in preset has one.
  std::optional<Destination> to{};
};

/// The presets of hpshift that are compiled in from presets.prs. Each has a value for every
/// parameter that is flagged kSetByPresets. hpstretch has none.
std::span<const Preset> built_in_presets();
/// The built-in preset of that name, or null if there is none.
const Preset* find_built_in_preset(std::string_view name);

/// A preset written out as words, for `hpshift --list`.
struct PresetWords {
  /// The words that make its sound, such as "snap-noise=0 harmonics=1".
  std::string chosen;
  /// The words that only restore a default, which another preset may have changed.
  std::string defaults;
};
PresetWords words_of(const Preset& preset);

}  // namespace hpshift
