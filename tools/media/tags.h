// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>

#include "media/encoding.h"

namespace hpshift::tool {

/// What the conversion changes about a piece, as far as that matters to its tags.
struct Change {
  /// The factor by which the piece is sped up.
  double tempo;
  /// The musical key stays the same, so a key tag still holds.
  bool keeps_key;
  /// The sample rate of the output.
  int rate;
};

/// Carries a file's tags, covers and chapters over to the output. It drops those that the effect
/// makes untrue, and corrects times for a new tempo.
///
/// If both files use ID3, or both are MP4, each tag is copied as it is. Otherwise tags are
/// translated through TagLib's format-independent names, such as ARTIST.
///
/// Call give_to_muxer() before the output's header is written, write() when the output is complete,
/// and compare() last. Different threads may each use a Tags of their own.
class Tags {
 public:
  /// Reads the source's tags, and adds a remark if some have to be dropped.
  Tags(const Path& path, const Decoder& source, Change change, Remarks& remarks);
  ~Tags();

  /// Hands FFmpeg's muxer what TagLib cannot write: all metadata of Matroska and of Ogg video, and
  /// the chapters, language, date and location of an MP4.
  void give_to_muxer(const Container& container, AVFormatContext& file);
  /// Writes the remaining tags into the finished file at `path`.
  void write(const Encoding& encoding, const Path& path);
  /// Reads the output's tags back, and adds a remark about whatever is missing. Both libraries can
  /// drop a tag without reporting it.
  void compare(const Decoder& output, const Container& container, Remarks& remarks) const;

 private:
  std::unique_ptr<struct SourceTags> source_;
  /// The IDs of the source's ID3 frames. They are noted for compare(), since write() takes the
  /// frames themselves away.
  std::vector<std::string> id3_frames_;
  /// The muxer has been given all the tags, so write() has nothing left to do.
  bool muxer_writes_all_ = false;
};

}  // namespace hpshift::tool
