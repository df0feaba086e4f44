// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "system/files.h"

/// Decides which output of a batch belongs to which input. Two inputs may want the same name, as
/// song.wav and song.flac do when both become MP3. Each must get the same output in every run,
/// whatever files have been added or removed since. So an output records its input in an extended
/// attribute.
namespace hpshift::tool {

/// Identifies the input that an output was made from. It consists of two checksums, so that the
/// output reveals no paths.
struct Origin {
  static Origin of_input(const Path& input);
  /// Reads the record that record_on() has left on a file. Nothing if it has none.
  static std::optional<Origin> recorded_on(const Path& output);
  void record_on(const AtomicFile& output) const;

  /// A checksum of the input's absolute path. It stays the same when the file is edited.
  std::string place;
  /// A checksum of the input's file name, its size and excerpts of its bytes. It stays the same
  /// when the file's folder is moved.
  std::string content;
};

/// One file of a batch.
struct BatchFile {
  Path input;
  /// The path that the output gets unless another file has a claim to it.
  Path wanted;
  /// The file is not audio but a cover, a booklet or the like, and is copied as it is.
  bool is_copied = false;

  // name_outputs() fills in the following fields.

  Origin origin{};
  Path output{};
  /// The output exists, was made from this input, and is not older than the input.
  bool is_done = false;
};

/// Gives each file an output path of its own. Paths that differ only in case count as the same, as
/// they do on some file systems.
///
/// An input keeps the output that it got in an earlier run. Otherwise it gets the path that it
/// wants, with a number added if that is taken. With `keeps_other_outputs`, a path also counts as
/// taken if it holds the output of an input that is not part of this run.
void name_outputs(std::vector<BatchFile>& files, bool keeps_other_outputs);

}  // namespace hpshift::tool
