// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "settings/parameters.h"
#include "settings/tunings.h"

namespace hpshift {

/// Values for some or all of the settings, under a name.
struct Preset {
  std::string name;
  std::string comment{};
  std::vector<std::pair<const Parameter*, double>> values{};
  /// Only a preset that a user has saved or written has these.
  std::vector<Tuning> tunings{};
  std::optional<Destination> to{};
};

/// Those of a shift. Each has a value for every parameter that is flagged kSetByPresets.
std::span<const Preset> built_in_presets();
/// Null if there is none of that name.
const Preset* find_built_in_preset(std::string_view name);

/// The words that a preset stands for, such as "snap-noise=0 harmonics=1".
struct PresetWords {
  std::string chosen;
  /// Those that only put back what another preset may have set.
  std::string defaults;
};
PresetWords words_of(const Preset& preset);

}  // namespace hpshift
