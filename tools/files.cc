#include "files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <fstream>

namespace hpshift::tool {

void check_readable(const Path& path) {
  if (access(path.c_str(), R_OK) != 0) {
    throw Failure(path.string() + (errno == ENOENT
                                       ? std::string(" does not exist")
                                       : " cannot be read: " + std::string(g_strerror(errno))));
  }
  if (std::filesystem::is_directory(path)) throw Failure(path.string() + " is a folder");
}

std::string first_bytes(const Path& path, std::size_t count) {
  std::string bytes(count, '\0');
  std::ifstream(path, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(count));
  return bytes;
}

bool is_same_file(const Path& a, const Path& b) {
  std::error_code ignored;
  return std::filesystem::equivalent(a, b, ignored) ||
         std::filesystem::absolute(a).lexically_normal() ==
             std::filesystem::absolute(b).lexically_normal();
}

WholeFile::WholeFile(Path path)
    : path_(std::move(path)), partial_(path_.parent_path() / ".hpshift-XXXXXX") {
  struct stat old {};
  const bool exists = stat(path_.c_str(), &old) == 0;
  if (!exists && errno != ENOENT) fail(errno);
  if (exists && !S_ISREG(old.st_mode)) throw Failure(path_.string() + " is not a regular file");
  if (exists && access(path_.c_str(), W_OK) != 0) fail(errno);
  descriptor_ = g_mkstemp_full(partial_.data(), O_WRONLY | O_CLOEXEC, 0666);
  if (descriptor_ < 0) fail(errno);
  if (exists) fchmod(descriptor_, old.st_mode & 0777);
}

WholeFile::~WholeFile() {
  close(descriptor_);
  if (!partial_.empty()) unlink(partial_.c_str());
}

void WholeFile::commit() {
  if (fsync(descriptor_) != 0 || rename(partial_.c_str(), path_.c_str()) != 0) fail(errno);
  partial_.clear();
}

void WholeFile::fail(int number) const {
  throw Failure(path_.string() + " cannot be written: " + g_strerror(number));
}

InputFile::InputFile(const Path& name) : name_(name) {
  check_readable(name);
  if (std::filesystem::is_regular_file(name)) return;
  copy_ = std::make_unique<WholeFile>(Path(g_get_tmp_dir()) / take(g_uuid_string_random()));
  std::filesystem::permissions(
      path(), std::filesystem::perms::owner_read | std::filesystem::perms::owner_write);
  std::ofstream copy(path(), std::ios::binary);
  if (!(copy << std::ifstream(name, std::ios::binary).rdbuf()).flush())
    throw Failure(name.string() + " gave nothing, or more than the temporary folder has room for");
}

}  // namespace hpshift::tool
