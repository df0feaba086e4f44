// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "media/source_tags.h"

namespace hpshift::tool {

/// Appends the metadata chunks to a finished WAV or RF64 file, whose sample rate is `rate`.
///
/// If the source is a WAV too, its chunks are copied, with loops and cue points moved to their new
/// positions. Otherwise its common tags become an INFO list, and its chapters become cue points.
/// `id3` is a rendered ID3v2 tag to append as well, and may be empty.
void append_wav_chunks(const Path& path, const SourceTags& source, int rate,
                       const TagLib::ByteVector& id3);

}  // namespace hpshift::tool
