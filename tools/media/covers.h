// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <apetag.h>
#include <id3v2tag.h>
#include <tfile.h>

#include "media/decoder.h"

namespace hpshift::tool {

struct Cover {
  TagLib::ByteVector bytes;
  /// By the bytes themselves, since labels are often wrong.
  std::string media_type;
  std::string description;
  /// As ID3 and FLAC number them: 3 is the front.
  int kind;
  int width = 0;
  int height = 0;
};

/// All that TagLib or FFmpeg finds. Each pointer may be null.
std::vector<Cover> covers_of(const Decoder& source, TagLib::File* file,
                             const TagLib::ID3v2::Tag* id3, const TagLib::APE::Tag* ape);

/// The name of the item that holds such a cover in an APE tag.
std::string ape_name(int kind);

}  // namespace hpshift::tool
