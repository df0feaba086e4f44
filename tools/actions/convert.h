// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <functional>

#include "actions/output_names.h"
#include "recipe/recipe.h"

namespace hpshift::tool {

struct Conversion {
  Path input;
  Path output;
  /// What chooses the format, if it is not the ending of `output`.
  std::string ending{};
  std::optional<Path> picture{};
  std::optional<Path> notes{};
  /// For a lossy output, or 0 to follow the source.
  double kbits = 0;
  /// In a batch, the output records which input it was made from.
  std::optional<Origin> origin{};
};

/// Takes one file through the effect, and says what had to change. Calls `progress` with the share
/// that is done. If it throws, no file has been touched.
void convert(const Conversion& conversion, const Recipe& recipe,
             const std::function<void(double)>& progress);

struct Batch {
  /// Files, and folders to be searched.
  std::vector<Path> inputs;
  Path folder;
  /// Empty for each file's own.
  std::string ending;
  double kbits;
  bool skips_existing;
};

/// Takes many files into a folder, on all cores, and says what fails. Returns true if nothing did.
/// It adds the files that it finds in folders to the `originals`.
bool convert_all(const Batch& batch, const Recipe& recipe, Originals originals);

}  // namespace hpshift::tool
