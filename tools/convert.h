#pragma once

#include <functional>

#include "effects.h"

namespace hpshift::tool {

struct Conversion {
  Path input;
  Path output;
  /// What chooses the format, if it is not the ending of `output`.
  std::string ending{};
  std::optional<Path> picture{};
  std::optional<Path> notes{};
};

/// Takes one file through the effect, and says what had to change. Calls `progress` with the share
/// that is done. If it throws, no file has been touched.
void convert(const Conversion& conversion, const Recipe& recipe,
             const std::function<void(double)>& progress);

/// Takes many files, and those in any folders among them, into a folder, on all cores, and says
/// what fails. `ending` may be empty for each file's own. Returns true if all went well.
bool convert_all(const std::vector<Path>& inputs, const Path& folder, const std::string& ending,
                 const Recipe& recipe);

}  // namespace hpshift::tool
