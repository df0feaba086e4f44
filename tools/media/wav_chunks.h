// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "media/source_tags.h"

namespace hpshift::tool {

/// Appends to a finished WAV or RF64 file what goes with its audio. From a WAV that is every chunk,
/// with its loops and cue points at their new places. From any other file it is the common tags and
/// the chapters. `id3` may be empty.
void append_wav_chunks(const Path& path, const SourceTags& source, int rate,
                       const TagLib::ByteVector& id3);

}  // namespace hpshift::tool
