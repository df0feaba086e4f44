#include "settings/presets.h"

#include <sstream>

#include "presets_text.h"

namespace hpshift {

std::span<const BuiltInPreset> built_in_presets() {
  static const std::vector<BuiltInPreset> all = [] {
    std::vector<BuiltInPreset> presets;
    std::istringstream text(kPresetsText);
    for (std::string line; std::getline(text, line);) {
      const std::string name = line.substr(0, line.find('='));
      if (line.starts_with('[') && line[1] != '_') {
        presets.push_back({line.substr(1, line.size() - 2), "", {}});
      } else if (name == "_meta/comment") {
        presets.back().comment = line.substr(name.size() + 1);
      } else if (const Parameter* parameter = find_parameter(Job::kShift, name)) {
        presets.back().values.emplace_back(parameter,
                                           parameter->read(line.substr(name.size() + 1)));
      }
    }
    return presets;
  }();
  return all;
}

}  // namespace hpshift
