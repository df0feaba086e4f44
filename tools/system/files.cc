// SPDX-License-Identifier: GPL-2.0-or-later

#include "system/files.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

#include "system/terminal.h"

namespace hpshift::tool {
namespace {

/// Copies from one descriptor to another until the first ends. Returns 0, or an errno value. It
/// polls with a timeout, so that Ctrl-C is noticed even while a pipe has nothing to give.
int copy_bytes(int from, int to) {
  constexpr int kPollTimeoutMs = 50;
  std::vector<char> bytes(1 << 16);
  pollfd source{.fd = from, .events = POLLIN, .revents = 0};
  while (!is_interrupted()) {
    if (poll(&source, 1, kPollTimeoutMs) <= 0) continue;
    const ssize_t count = read(from, bytes.data(), bytes.size());
    if (count == 0) return 0;
    if (count < 0 && errno != EAGAIN && errno != EINTR) return errno;
    for (ssize_t done = 0; done < count && !is_interrupted();) {
      const ssize_t more = write(to, bytes.data() + done, static_cast<std::size_t>(count - done));
      if (more < 0 && errno != EAGAIN && errno != EINTR) return errno;
      done += std::max<ssize_t>(more, 0);
    }
  }
  return EINTR;
}

/// Opens two files, either of which may be a standard stream, and calls copy_bytes(). The source is
/// opened with O_NONBLOCK, since opening a named pipe would otherwise wait for its writer.
int copy_file_contents(const Path& from, const Path& to) {
  const int source =
      from == kStandardStream ? dup(STDIN_FILENO) : open(from.c_str(), O_RDONLY | O_NONBLOCK);
  const int sink = to == kStandardStream ? dup(STDOUT_FILENO) : open(to.c_str(), O_WRONLY);
  const int error = source < 0 || sink < 0 ? errno : copy_bytes(source, sink);
  close(source);
  close(sink);
  return error;
}

}  // namespace

std::string bytes_at(std::istream& file, std::uint64_t offset, std::size_t count) {
  std::string bytes(count, '\0');
  file.clear();
  file.seekg(static_cast<std::streamoff>(offset))
      .read(bytes.data(), static_cast<std::streamsize>(count));
  bytes.resize(static_cast<std::size_t>(file.gcount()));
  return bytes;
}

bool is_same_file(const Path& a, const Path& b) {
  std::error_code ignored;
  return a != kStandardStream && b != kStandardStream &&
         (std::filesystem::equivalent(a, b, ignored) ||
          std::filesystem::absolute(a).lexically_normal() ==
              std::filesystem::absolute(b).lexically_normal());
}

std::optional<std::string> attribute_of([[maybe_unused]] const Path& path,
                                        [[maybe_unused]] const char* name) {
#ifdef __linux__
  std::string value(std::max<ssize_t>(getxattr(path.c_str(), name, nullptr, 0), 0), '\0');
  if (getxattr(path.c_str(), name, value.data(), value.size()) == std::ssize(value)) return value;
#endif
  return std::nullopt;
}

Originals::Identity Originals::identity_of(const Path& path) {
  struct stat file {};
  if (path == kStandardStream || stat(path.c_str(), &file) != 0) return std::nullopt;
  return std::pair(file.st_dev, file.st_ino);
}

void Originals::add(const Path& path, const std::string& role) {
  if (const Identity identity = identity_of(path)) roles_.emplace(identity, role);
}

void Originals::protect_from(const Path& output) const {
  if (const auto found = roles_.find(identity_of(output)); found != roles_.end())
    throw Failure(output.string() + " is " + found->second +
                  " itself; choose another name or folder");
}

AtomicFile::AtomicFile(const Path& name) : name_(name), target_(name) {
  const bool is_stream = name == kStandardStream;
  struct stat old {};
  const bool exists = !is_stream && stat(name.c_str(), &old) == 0;
  if (!is_stream && !exists && errno != ENOENT) fail(errno);
  if (exists && !S_ISREG(old.st_mode)) throw Failure(name.string() + " is not a regular file");
  if (exists && access(name.c_str(), W_OK) != 0) fail(errno);
  // Follow symbolic links by hand, since the last one may lead to a file that does not exist yet.
  // They cannot form a loop: stat() would have failed.
  while (!is_stream && std::filesystem::is_symlink(target_))
    target_ = target_.parent_path() / std::filesystem::read_symlink(target_);

  const Path folder = is_stream ? Path(g_get_tmp_dir()) : target_.parent_path() / ".";
  // A file that replaces another stays private until commit() gives it the old file's permissions.
  const int mode = is_stream || exists ? 0600 : 0666;
  if (open_unnamed(folder, mode)) return;
  temporary_path_ = folder / ".hpshift-XXXXXX";
  descriptor_ = g_mkstemp_full(temporary_path_.data(), O_WRONLY | O_CLOEXEC, mode);
  if (descriptor_ < 0) fail(errno);
  hidden_name_ = temporary_path_;
}

AtomicFile::~AtomicFile() {
  close(descriptor_);
  if (!hidden_name_.empty()) unlink(hidden_name_.c_str());
}

/// Opens a file that has no name, with Linux's O_TMPFILE. Libraries that need a path reach it
/// through /proc. Returns false if either is not available.
bool AtomicFile::open_unnamed([[maybe_unused]] const Path& folder, [[maybe_unused]] int mode) {
#ifdef O_TMPFILE
  descriptor_ = open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, mode);
  if (descriptor_ < 0) return false;
  temporary_path_ = "/proc/self/fd/" + std::to_string(descriptor_);
  if (access(temporary_path_.c_str(), W_OK) == 0) return true;
  close(descriptor_);
#endif
  return false;
}

/// Gives the unnamed file a name. linkat() cannot replace a file, so if the target exists, the file
/// gets a hidden name, which commit() then renames to the target.
void AtomicFile::link_unnamed() {
  Path name = target_;
  while (linkat(AT_FDCWD, temporary_path_.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) !=
         0) {
    if (errno != EEXIST) fail(errno);
    name.replace_filename(".hpshift-" + std::to_string(g_random_int()));
  }
  if (name != target_) hidden_name_ = name;
}

void AtomicFile::fill_from(const Path& other) const {
  if (const int error = copy_file_contents(other, temporary_path_); error != 0) fail(error);
}

void AtomicFile::set_attribute([[maybe_unused]] const char* name,
                               [[maybe_unused]] const std::string& value) const {
#ifdef __linux__
  fsetxattr(descriptor_, name, value.data(), value.size(), 0);
#endif
}

/// Copies the owner, the mode and the access control list from the file that is being replaced, if
/// there is one.
void AtomicFile::inherit_permissions() const {
  struct stat old {};
  if (stat(target_.c_str(), &old) != 0) return;
  // Only root may change a file's owner. Other users can at least set the group, if they are in it.
  if (fchown(descriptor_, old.st_uid, old.st_gid) != 0)
    std::ignore = fchown(descriptor_, static_cast<uid_t>(-1), old.st_gid);
  fchmod(descriptor_, old.st_mode & 0777);
#ifdef __linux__
  // Copying the mode is not enough. On a file with an access control list, the mode's group bits
  // are the list's mask, so without the list they could give the group more rights than it had. A
  // list that the new file has inherited from its folder is removed for the same reason.
  constexpr const char* kAccessList = "system.posix_acl_access";
  fremovexattr(descriptor_, kAccessList);
  for (const char* name : {kAccessList, "system.nfs4_acl", "security.selinux"}) {
    if (const std::optional<std::string> value = attribute_of(target_, name))
      set_attribute(name, *value);
  }
  if (attribute_of(temporary_path_, kAccessList) != attribute_of(target_, kAccessList))
    throw Failure(name_.string() + " cannot be replaced, as its access control list would be lost");
#endif
}

void AtomicFile::commit() {
  if (name_ == kStandardStream) {
    if (const int error = copy_file_contents(temporary_path_, name_); error != 0) fail(error);
    return;
  }
  inherit_permissions();
  if (fsync(descriptor_) != 0) fail(errno);
  if (hidden_name_.empty()) link_unnamed();
  if (!hidden_name_.empty() && rename(hidden_name_.c_str(), target_.c_str()) != 0) fail(errno);
  hidden_name_.clear();
}

void AtomicFile::fail(int number) const {
  throw Failure(name_.string() + " cannot be written: " + g_strerror(number));
}

InputFile::InputFile(const Path& name) : name_(name) {
  const auto fail = [&](int number) {
    throw Failure(name.string() + (number == ENOENT ? " does not exist"
                                   : number == EINTR
                                       ? " could not be read: it was interrupted"
                                       : " cannot be read: " + std::string(g_strerror(number))));
  };
  if (name != kStandardStream) {
    if (access(name.c_str(), R_OK) != 0) fail(errno);
    if (std::filesystem::is_directory(name)) throw Failure(name.string() + " is a folder");
    if (std::filesystem::is_regular_file(name)) return;
  }
  copy_ = std::make_unique<AtomicFile>(kStandardStream);
  const int error = copy_file_contents(name, path());
  if (error == ENOSPC) throw Failure(name.string() + " gave more than the temporary folder holds");
  if (error != 0) fail(error);
}

}  // namespace hpshift::tool
