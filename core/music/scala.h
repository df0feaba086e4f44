// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <filesystem>
#include <string_view>

#include "music/note_grid.h"

namespace hpshift {

/// The largest file that is read, 1 MB.
inline constexpr std::size_t kMaxScalaBytes = 1 << 20;
/// The most degrees that a scale may have.
inline constexpr std::size_t kMaxScalaDegrees = 4096;

/// Reads the bytes of a Scala .scl file, in Latin-1, UTF-8 or UTF-16. Such a file has a line of
/// description, the number of degrees, and a line for each degree in cents or as a ratio. Lines
/// that start with "!" are comments. Throws std::invalid_argument with the line and the cause.
NoteGrid parse_scala(std::string_view bytes);

/// Reads a Scala file from disk. Throws std::invalid_argument as parse_scala() does, and also if
/// the path is no regular file, cannot be read or is too large.
NoteGrid load_scala(const std::filesystem::path& path);

}  // namespace hpshift
