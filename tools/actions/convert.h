// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <functional>

#include "actions/output_names.h"
#include "recipe/recipe.h"

namespace hpshift::tool {

/// The files and the options for processing one input.
struct Conversion {
  Path input;
  Path output;
  /// The ending that chooses the format, or empty to use that of `output`.
  std::string ending{};
  /// The file of --picture.
  std::optional<Path> picture{};
  /// The file of --write-midi.
  std::optional<Path> notes{};
  /// The bit rate of a lossy output in kbit/s, or 0 to follow the source.
  double kbits = 0;
  /// In a batch, the output records which input it was made from.
  std::optional<Origin> origin{};
};

/// Takes one file through the effect, and prints a remark for anything that could not be kept as it
/// was. It calls `progress` with the share that is done, from 0 to 1. If it throws, no file has
/// been changed.
void convert(const Conversion& conversion, const Recipe& recipe,
             const std::function<void(double)>& progress);

/// The files and the options of --into.
struct Batch {
  /// Files, and folders to be searched.
  std::vector<Path> inputs;
  /// The folder that the outputs go into.
  Path folder;
  /// The ending of the outputs, or empty to keep that of each input.
  std::string ending;
  double kbits;
  bool skips_existing;
};

/// Processes many files into a folder, on all cores, and prints a message for each that fails.
/// Returns true if all succeeded. It does not write over the `originals`, to which it adds the
/// inputs that it finds.
bool convert_all(const Batch& batch, const Recipe& recipe, Originals originals);

}  // namespace hpshift::tool
