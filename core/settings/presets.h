#pragma once

#include "settings/parameters.h"

namespace hpshift {

/// One of the built-in presets of a shift.
struct BuiltInPreset {
  std::string name;
  std::string comment;
  std::vector<std::pair<const Parameter*, double>> values;
};

std::span<const BuiltInPreset> built_in_presets();

/// The first presets do not name the parameters from this one on, so a value that a preset gives
/// one is only lent: the next preset takes it back, unless it has been changed since.
inline constexpr std::size_t kFirstLentParameter = 32;

}  // namespace hpshift
