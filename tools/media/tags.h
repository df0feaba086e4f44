// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>

#include "media/encoding.h"

namespace hpshift::tool {

/// What the effect does to a piece, as far as its tags tell of that.
struct Change {
  double tempo;
  bool keeps_key;
  /// That of the output.
  int rate;
};

/// The tags, covers and chapters of a file, less what the effect makes untrue. Within one kind of
/// tag they go over frame for frame, and otherwise by TagLib's common names. Several threads may
/// each have their own.
class Tags {
 public:
  Tags(const Path& path, const Decoder& source, Change change, Remarks& remarks);
  ~Tags();

  /// For what TagLib cannot write: all of Matroska and of Ogg video, and the chapters of an MP4.
  void give_to_muxer(const Container& container, AVFormatContext& file);
  /// Adds the rest to the finished file.
  void write(const Encoding& encoding, const Path& path);
  /// Names whatever that file turns out to lack. No library's word is taken for it.
  void compare(const Decoder& output, const Container& container, Remarks& remarks) const;

 private:
  std::unique_ptr<struct SourceTags> source_;
  /// The names of the frames that the source had.
  std::vector<std::string> id3_frames_;
  bool muxer_has_all_ = false;
};

}  // namespace hpshift::tool
