// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <filesystem>
#include <fstream>
#include <map>
#include <optional>

#include "system/common.h"

namespace hpshift::tool {

using Path = std::filesystem::path;

/// The file name that stands for the standard input or the standard output.
inline const Path kStandardStream = "-";

/// Reads `count` bytes from `offset` on, or fewer if the file ends sooner.
std::string bytes_at(std::istream& file, std::uint64_t offset, std::size_t count);
/// Whether two paths lead to one file. The file need not exist yet.
bool is_same_file(const Path& a, const Path& b);

/// The value of one of a file's extended attributes. Nothing if the file has no attribute of that
/// name, or the system does not support them.
std::optional<std::string> attribute_of(const Path& path, const char* name);

/// The files that one run of the command reads, none of which may be overwritten. They are
/// recognised by device and inode, so under any name and through any link.
class Originals {
 public:
  /// Adds a file, if it exists. `role` says what it is in an error message, as in "the input".
  void add(const Path& path, const std::string& role);
  bool contains(const Path& path) const { return roles_.contains(identity_of(path)); }
  /// Throws a Failure if writing to `output` would overwrite one of the files.
  void protect_from(const Path& output) const;

 private:
  /// A file's device and inode numbers. Nothing if the file does not exist.
  using Identity = std::optional<std::pair<std::uint64_t, std::uint64_t>>;
  static Identity identity_of(const Path& path);

  std::map<Identity, std::string> roles_;
};

/// An output file that is written atomically: it appears under its name, complete, at commit(), or
/// not at all.
///
/// Until then the data is in a temporary file in the same folder. That file has no name, so nothing
/// is left behind even if the program is killed. On a file system without unnamed files it has a
/// hidden name, and the destructor removes it.
///
/// For the standard output, the temporary file is in the system's temporary folder, and commit()
/// copies it out. Most formats cannot be streamed, since their headers are completed last. Without
/// commit(), such a file serves as scratch space.
class AtomicFile {
 public:
  /// Throws a Failure if no file of this name could be written.
  explicit AtomicFile(const Path& name);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  const Path& name() const { return name_; }
  /// The path of the temporary file. Write to this before commit().
  const std::string& temporary_path() const { return temporary_path_; }
  /// Copies the contents of another file into the temporary file.
  void fill_from(const Path& other) const;
  /// Sets an extended attribute. Does nothing if the file system has none.
  void set_attribute(const char* name, const std::string& value) const;
  /// Flushes the file to disk and gives it its name. If it replaces a file, it takes that file's
  /// owner and permissions.
  void commit();

 private:
  bool open_unnamed(const Path& folder, int mode);
  void link_unnamed();
  void inherit_permissions() const;
  [[noreturn]] void fail(int number) const;

  Path name_;
  /// The file that is really written: `name_`, with symbolic links followed.
  Path target_;
  std::string temporary_path_;
  /// The temporary file's hidden name. Empty while the file is unnamed, and after commit().
  std::string hidden_name_;
  int descriptor_ = -1;
};

/// An input that can be read more than once, and in any order. A regular file is used where it is.
/// A pipe, a device or the standard input is first copied to a temporary file.
class InputFile {
 public:
  /// Throws a Failure if the file does not exist, cannot be read, or is a folder.
  explicit InputFile(const Path& name);

  /// The name that the user gave, for messages.
  const Path& name() const { return name_; }
  /// The path to read the data from.
  Path path() const { return copy_ ? Path(copy_->temporary_path()) : name_; }

 private:
  Path name_;
  std::unique_ptr<AtomicFile> copy_;
};

}  // namespace hpshift::tool
