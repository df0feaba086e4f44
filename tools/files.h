#pragma once

#include <filesystem>

#include "common.h"

namespace hpshift::tool {

using Path = std::filesystem::path;

/// Throws unless it is there, can be read, and is no folder.
void check_readable(const Path& path);
std::string first_bytes(const Path& path, std::size_t count);
bool is_same_file(const Path& a, const Path& b);

/// A file that is written under a hidden name beside its own, and takes that only once it is whole.
class WholeFile {
 public:
  /// Throws if it cannot be written.
  explicit WholeFile(Path path);
  WholeFile(const WholeFile&) = delete;
  WholeFile& operator=(const WholeFile&) = delete;
  ~WholeFile();

  const Path& name() const { return path_; }
  const std::string& partial() const { return partial_; }
  void commit();

 private:
  [[noreturn]] void fail(int number) const;

  Path path_;
  std::string partial_;
  int descriptor_ = -1;
};

/// A file that can be read twice. A pipe is first copied to a temporary one.
class InputFile {
 public:
  explicit InputFile(const Path& name);

  const Path& name() const { return name_; }
  Path path() const { return copy_ ? Path(copy_->partial()) : name_; }

 private:
  Path name_;
  std::unique_ptr<WholeFile> copy_;
};

}  // namespace hpshift::tool
