// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <filesystem>
#include <fstream>
#include <map>
#include <optional>

#include "system/common.h"

namespace hpshift::tool {

using Path = std::filesystem::path;

/// The name of the standard input and output.
inline const Path kStandardStream = "-";

/// Fewer where the file ends.
std::string bytes_at(std::istream& file, std::uint64_t offset, std::size_t count);
bool is_same_file(const Path& a, const Path& b);

/// An extended attribute of a file. Nothing if it has none of that name, or cannot have any.
std::optional<std::string> attribute_of(const Path& path, const char* name);

/// The files that a run of the command reads, none of which may be written over. They are known
/// again under any name or link.
class Originals {
 public:
  /// `role` is for the message, such as "the input".
  void add(const Path& path, const std::string& role);
  bool contains(const Path& path) const { return roles_.contains(identity_of(path)); }
  /// Throws if `output` is one of them.
  void protect_from(const Path& output) const;

 private:
  /// The numbers of the device and of the inode, if the file exists.
  using Identity = std::optional<std::pair<std::uint64_t, std::uint64_t>>;
  static Identity identity_of(const Path& path);

  std::map<Identity, std::string> roles_;
};

/// A file that takes its name only once it is whole. Until then it has none, so nothing is left of
/// it if the program is killed. Where the file system cannot do that, it has a hidden one.
/// The standard output is written from the temporary folder, since headers are finished last.
class WholeFile {
 public:
  /// Throws if it cannot be written.
  explicit WholeFile(const Path& name);
  WholeFile(const WholeFile&) = delete;
  WholeFile& operator=(const WholeFile&) = delete;
  ~WholeFile();

  const Path& name() const { return name_; }
  /// What opens it in the meantime.
  const std::string& partial() const { return partial_; }
  void fill_from(const Path& other) const;
  /// Sets an extended attribute, if the file system has them.
  void set_attribute(const char* name, const std::string& value) const;
  /// A file that it replaces passes on its owner and its permissions.
  void commit();

 private:
  bool open_nameless(const Path& folder, int mode);
  void link_nameless();
  void take_over_permissions() const;
  [[noreturn]] void fail(int number) const;

  Path name_;
  /// Where its symbolic links lead.
  Path target_;
  std::string partial_;
  /// Empty while it has no name, and once it has its own.
  std::string hidden_name_;
  int descriptor_ = -1;
};

/// A file that can be read twice. A pipe is first copied to a temporary one.
class InputFile {
 public:
  /// Throws unless it is there, can be read, and is no folder.
  explicit InputFile(const Path& name);

  const Path& name() const { return name_; }
  Path path() const { return copy_ ? Path(copy_->partial()) : name_; }

 private:
  Path name_;
  std::unique_ptr<WholeFile> copy_;
};

}  // namespace hpshift::tool
