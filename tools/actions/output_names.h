// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "system/files.h"

/// Which output of a batch belongs to which input. Two inputs may want the same name, and the one
/// that gets it must be the same in every run, whatever has been added or taken away since. So each
/// output records its input in an extended attribute.
namespace hpshift::tool {

/// The input that an output was made from, as two checksums that give away no names.
struct Origin {
  static Origin of_input(const Path& input);
  /// Nothing if the file has no record.
  static std::optional<Origin> recorded_on(const Path& output);
  void record_on(const WholeFile& output) const;

  /// Of the input's full path, which stays when the file is edited.
  std::string place;
  /// Of its name, its size and samples of its bytes, which stay when its folder is moved.
  std::string content;
};

struct BatchFile {
  Path input;
  Path wanted;
  /// It is a cover, a booklet or the like, and no audio.
  bool is_copied = false;

  /// name_outputs() fills in the rest.
  Origin origin{};
  Path output{};
  /// The output is there, was made from this input, and is not older than it.
  bool is_done = false;
};

/// Gives each input a name of its own, also where a disk does not tell capitals from small letters.
/// An input keeps the output that it has from an earlier run. Otherwise it gets the name that it
/// wants, with a number if that is taken. With `spares_others`, a name is also taken by the output
/// of an input that is not part of this run.
void name_outputs(std::vector<BatchFile>& files, bool spares_others);

}  // namespace hpshift::tool
