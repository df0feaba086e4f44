// SPDX-License-Identifier: GPL-2.0-or-later

#include "settings/presets.h"

#include <algorithm>
#include <sstream>

#include "presets_text.h"

namespace hpshift {
namespace {

/// Parses the text of presets.prs, and completes each preset with the defaults that it has to set.
std::vector<Preset> read_built_in_presets() {
  std::vector<Preset> presets;
  std::istringstream text(kPresetsText);
  for (std::string line; std::getline(text, line);) {
    const std::string name = line.substr(0, line.find('='));
    if (line.starts_with('[') && line[1] != '_') {
      presets.push_back({.name = line.substr(1, line.size() - 2)});
    } else if (name == "_meta/comment") {
      presets.back().comment = line.substr(name.size() + 1);
    } else if (const Parameter* parameter = find_parameter(Job::kShift, name)) {
      presets.back().values.emplace_back(parameter, parameter->read(line.substr(name.size() + 1)));
    }
  }
  for (Preset& preset : presets) {
    for (const Parameter& parameter : parameters(Job::kShift)) {
      const auto is_of_it = [&](const auto& value) { return value.first == &parameter; };
      if (parameter.has(Parameter::kSetByPresets) && std::ranges::none_of(preset.values, is_of_it))
        preset.values.emplace_back(&parameter, parameter.default_value());
    }
  }
  return presets;
}

}  // namespace

std::span<const Preset> built_in_presets() {
  static const std::vector<Preset> all = read_built_in_presets();
  return all;
}

const Preset* find_built_in_preset(std::string_view name) {
  const auto found = std::ranges::find(built_in_presets(), name, &Preset::name);
  return found != built_in_presets().end() ? &*found : nullptr;
}

PresetWords words_of(const Preset& preset) {
  PresetWords words;
  const auto add = [](std::string& list, const char* name, const std::string& value) {
    list.append(list.empty() ? "" : " ").append(name).append("=").append(value);
  };
  for (const auto& [each, value] : preset.values) {
    const bool puts_back = each->has(Parameter::kSetByPresets) && value == each->default_value();
    add(puts_back ? words.defaults : words.chosen, each->name, each->text_of(value));
  }
  for (const Tuning& tuning : preset.tunings)
    add(words.chosen, tuning.parameter->name, '"' + tuning.text + '"');
  if (preset.to) add(words.chosen, "to", '"' + name_of(*preset.to) + '"');
  return words;
}

}  // namespace hpshift
