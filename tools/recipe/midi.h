// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "midi/song.h"
#include "system/files.h"

namespace hpshift::tool {

/// The notes of a MIDI file, or of the track with this number or name. Says so if that leaves
/// several parts to play at once. `channel` is the value of `midi-channel`.
Song load_song(const Path& path, const std::optional<std::string>& track, unsigned channel);

/// Prints a row for each track and channel that has notes.
void list_tracks(const Path& path);

}  // namespace hpshift::tool
