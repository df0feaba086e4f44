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

/// The words that give the preset's sound, such as "snap-noise=0 harmonics=1". A value that is the
/// default is left out, unless it is one that presets usually leave alone.
std::string words_of(const Preset& preset);

}  // namespace hpshift
