// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <string_view>

#include "midi/song.h"

namespace hpshift {

inline constexpr std::size_t kMostSongBytes = std::size_t{16} << 20;

/// Reads a Standard MIDI File of format 0, 1 or 2, also as karaoke or in a RIFF wrapper. Throws
/// std::invalid_argument with the cause, which begins with "it".
Song read_song(std::string_view bytes);

}  // namespace hpshift
