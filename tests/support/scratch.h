// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>

namespace hpshift::test {

/// A temporary folder, which is deleted with its contents when this object is destroyed.
class Scratch {
 public:
  Scratch() : path_(std::filesystem::temp_directory_path() / "hpshift-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot make " + path_);
  }
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  std::string operator/(const std::string& name) const { return path_ + "/" + name; }

  /// Writes a file into the folder, and returns its path.
  std::string write(const std::string& name, std::string_view bytes) const {
    std::ofstream(*this / name, std::ios::binary) << bytes;
    return *this / name;
  }

  /// Runs a shell command in the folder, and throws if it fails.
  void run(const std::string& command) const {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): tests call it from one thread
    if (std::system(("cd '" + path_ + "' && " + command).c_str()) != 0)
      throw std::runtime_error("failed: " + command);
  }

 private:
  std::string path_;
};

}  // namespace hpshift::test
