// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "actions/output_names.h"

namespace hpshift::tool {

/// Finds the files of a batch. The inputs of --into go in, which may be files or folders. Out comes
/// a list of the files to convert or to copy, each with the output path that it would like to have.
struct Collection {
  /// Searches the folders and their subfolders, except for the output folder. Prints a line for
  /// each entry that is skipped or cannot be read. `ending` chooses the format of all outputs, or
  /// is empty for each file to keep its own.
  Collection(const std::vector<Path>& inputs, Path output_folder, std::string ending);

  std::vector<BatchFile> files;
  /// The number of entries that were skipped: hidden ones, links to folders, and files that are
  /// neither audio nor copied along.
  std::size_t passed_over = 0;
  /// The number of folders that could not be listed.
  std::size_t unreadable = 0;

 private:
  void search(const Path& folder, const Path& destination);
  void add_audio(const Path& input, const Path& destination);

  Path output_folder_;
  std::string ending_;
};

}  // namespace hpshift::tool
