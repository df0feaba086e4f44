// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "actions/output_names.h"

namespace hpshift::tool {

/// What the files and folders of a batch hold.
struct Collection {
  /// The folder that is written to is no part of it. What cannot be read gets a line. `ending` is
  /// that of the outputs, or empty for each file's own.
  Collection(const std::vector<Path>& inputs, Path output_folder, std::string ending);

  std::vector<BatchFile> files;
  /// Hidden files and folders, links to folders, and all other files.
  std::size_t passed_over = 0;
  std::size_t unreadable = 0;

 private:
  void search(const Path& folder, const Path& mirror);
  void add_audio(const Path& input, const Path& mirror);

  Path output_folder_;
  std::string ending_;
};

}  // namespace hpshift::tool
