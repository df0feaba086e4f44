// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "midi/song.h"
#include "system/files.h"

namespace hpshift::tool {

/// Reads the MIDI file of --midi, and keeps only the `track` with this number or name, if one is
/// given. It prints a warning if no notes are left, or if several tracks or channels would play at
/// once. `channel` is the value of `midi-channel`.
Song load_song(const Path& path, const std::optional<std::string>& track, unsigned channel);

/// Prints a row for each track and channel that has notes.
void list_tracks(const Path& path);

}  // namespace hpshift::tool
