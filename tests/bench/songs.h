// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <filesystem>

#include "common.h"

namespace hpshift::test {

inline std::vector<std::filesystem::path> files_in(const char* folder, const char* extension) {
  std::vector<std::filesystem::path> paths;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.path().extension() == extension && !entry.is_symlink()) paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  return paths;
}

/// Calls visit(name, audio) for every `step`th song that scripts/measure has unpacked, if it is in
/// stereo and longer than a minute.
template <class Visit>
void for_each_song(std::size_t step, Visit visit) {
  const char* folder = g_getenv("HPSHIFT_SONGS");
  if (folder == nullptr) throw std::runtime_error("HPSHIFT_SONGS is not set: use scripts/measure");
  std::size_t count = 0;
  for (const auto& path : files_in(folder, ".ogg")) {
    // guitar.ogg is one stem of a song, and the small files are jingles.
    if (path.filename() == "guitar.ogg" || std::filesystem::file_size(path) < 1000000) continue;
    if (count++ % step != 0) continue;
    Audio song = read_file(path);
    for (float& sample : song.samples) sample = std::clamp(sample, -1.0F, 1.0F);
    if (song.channels == 2 && song.seconds() > 60) visit(path.stem().string(), song);
  }
}

}  // namespace hpshift::test
