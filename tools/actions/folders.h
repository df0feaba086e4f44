#pragma once

#include "system/files.h"

namespace hpshift::tool {

/// What the files and folders of a batch hold.
struct Collection {
  /// A file, and where it lies under the folder that it was found in.
  struct Item {
    Path path;
    Path within{};
  };

  /// The folder that is written to is no part of it. What cannot be read gets a line.
  Collection(const std::vector<Path>& inputs, const Path& output_folder);

  std::vector<Item> media;
  /// Covers, booklets and the like, which still hold for the output.
  std::vector<Item> companions;
  /// Hidden files and folders, links to folders, and all other files.
  std::size_t passed_over = 0;
  std::size_t unreadable = 0;

 private:
  void search(const Path& folder, const Path& within, const Path& output_folder);
};

}  // namespace hpshift::tool
