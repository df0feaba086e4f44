// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <string_view>

#include "midi/song.h"

namespace hpshift {

/// The largest MIDI file that is read, 16 MB.
inline constexpr std::size_t kMostSongBytes = std::size_t{16} << 20;

/// Reads a Standard MIDI File of format 0, 1 or 2, which may be a karaoke file or have a RIFF
/// wrapper. Throws std::invalid_argument. Its message is a clause about the file, such as "it is
/// cut off", for the caller to put after the file's name.
Song read_song(std::string_view bytes);

}  // namespace hpshift
