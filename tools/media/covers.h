// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <apetag.h>
#include <id3v2tag.h>
#include <tfile.h>

#include "media/decoder.h"

namespace hpshift::tool {

/// A picture that is embedded in an audio file.
struct Cover {
  TagLib::ByteVector bytes;
  /// The MIME type. It is worked out from the bytes where possible, since tags often state it
  /// wrongly.
  std::string media_type;
  std::string description;
  /// The picture type, as ID3 and FLAC number it: 3 is the front cover.
  int kind;
  /// The size in pixels, or 0 if it is not known.
  int width = 0;
  int height = 0;
};

/// Every picture that TagLib or FFmpeg finds in a file, each once. The pointers are TagLib's views
/// of the same file, and any of them may be null.
std::vector<Cover> covers_of(const Decoder& source, TagLib::File* file,
                             const TagLib::ID3v2::Tag* id3, const TagLib::APE::Tag* ape);

/// The name of the APE item for a picture type, such as "Cover Art (Front)".
std::string ape_name(int kind);

}  // namespace hpshift::tool
