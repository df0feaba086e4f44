// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <filesystem>
#include <string_view>

#include "music/note_grid.h"

namespace hpshift {

inline constexpr std::size_t kMaxScalaBytes = 1 << 20;
inline constexpr std::size_t kMaxScalaDegrees = 4096;

/// Reads the bytes of a Scala .scl file, in Latin-1, UTF-8 or UTF-16. Throws std::invalid_argument
/// with the line and the cause.
NoteGrid parse_scala(std::string_view bytes);

/// The same from a regular file.
NoteGrid load_scala(const std::filesystem::path& path);

}  // namespace hpshift
