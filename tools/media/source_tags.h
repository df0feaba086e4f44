// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <apetag.h>
#include <fileref.h>
#include <id3v2tag.h>
#include <mp4tag.h>
#include <tfilestream.h>
#include <tpropertymap.h>

#include "media/covers.h"
#include "media/tags.h"

namespace hpshift::tool {

struct Chapter {
  std::int64_t start_ms;
  std::int64_t end_ms;
  std::string title;
};

/// Converts UTF-8 for TagLib, which would take a plain std::string for Latin-1.
inline TagLib::String text(const std::string& utf8) {
  return {utf8, TagLib::String::UTF8};
}

/// The metadata of a source file, ready to be written to the output. A file and the Change that the
/// effect makes to it go in. The fields then have its tags, covers and chapters, without those that
/// no longer hold, and with times moved to where they are in the output. The file is only read.
struct SourceTags {
  SourceTags(const Path& its_path, const Decoder& source, Change its_change, Remarks& remarks);

  Path path;
  Change change;
  /// The sample rate of the source.
  int rate;

  /// The tags that have a format-independent name in TagLib, such as ARTIST.
  TagLib::PropertyMap properties;
  /// The names of the ID3 frames, MP4 items and WAV chunks that have no such name, and so cannot be
  /// carried into another format.
  std::vector<std::string> format_specific;
  std::vector<Cover> covers;
  /// The chapters in their order, with their times in the output.
  std::vector<Chapter> chapters;
  /// The language of the audio track, in containers that store one for each track.
  std::string language;
  /// Matroska's title of the audio track, as opposed to that of the file.
  std::string track_title;

  /// The source's tags in their own formats, for copying as they are. Each is null if the file has
  /// none of that kind. They belong to `file`.
  TagLib::ID3v2::Tag* id3 = nullptr;
  TagLib::APE::Tag* ape = nullptr;
  TagLib::MP4::Tag* mp4 = nullptr;
  /// Empty unless the source is a WAV.
  std::vector<Chunk> wav_chunks;
  /// What `file` reads from. It has to outlive `file`.
  std::unique_ptr<TagLib::FileStream> stream;
  TagLib::FileRef file;

 private:
  void read_with_taglib(const Decoder& source);
  void add_ffmpeg_tags(const AVDictionary* metadata, const char* pattern);
  void drop_outdated(Remarks& remarks);
  void retime();
};

/// FFmpeg's and TagLib's names for the same tag, where they differ by more than case.
inline constexpr std::array<std::pair<const char*, const char*>, 5> kFfmpegNames{
    {{"track", "TRACKNUMBER"},
     {"disc", "DISCNUMBER"},
     {"album_artist", "ALBUMARTIST"},
     {"publisher", "LABEL"},
     {"encoded_by", "ENCODEDBY"}}};

/// The prefix of an MP4 free-form item, which holds a tag that has no atom of its own.
inline constexpr std::string_view kMp4FreeForm = "----:com.apple.iTunes:";

}  // namespace hpshift::tool
