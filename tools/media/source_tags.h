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

inline TagLib::String text(const std::string& utf8) {
  return {utf8, TagLib::String::UTF8};
}

/// What still holds of a file's tags once the effect has changed it.
struct SourceTags {
  SourceTags(const Path& its_path, const Decoder& source, Change its_change, Remarks& remarks);

  Path path;
  Change change;
  int rate;

  TagLib::PropertyMap properties;
  /// The frames, items and chunks that have no common name, and so cannot change format.
  std::vector<std::string> unnamed;
  std::vector<Cover> covers;
  /// At their times in the output.
  std::vector<Chapter> chapters;
  /// Of the audio track itself, in a file with several.
  std::string language;
  std::string track_title;

  /// The tags as they are, where the file has them. The last two keep them alive.
  TagLib::ID3v2::Tag* id3 = nullptr;
  TagLib::APE::Tag* ape = nullptr;
  TagLib::MP4::Tag* mp4 = nullptr;
  std::vector<Chunk> wav_chunks;
  std::unique_ptr<TagLib::FileStream> stream;
  TagLib::FileRef file;

 private:
  void open(const Decoder& source);
  void read_ffmpegs(const AVDictionary* metadata, const char* pattern);
  void drop_untrue(Remarks& remarks);
  void retime();
};

/// FFmpeg's names that are not TagLib's in other letters.
inline constexpr std::array<std::pair<const char*, const char*>, 5> kFfmpegNames{
    {{"track", "TRACKNUMBER"},
     {"disc", "DISCNUMBER"},
     {"album_artist", "ALBUMARTIST"},
     {"publisher", "LABEL"},
     {"encoded_by", "ENCODEDBY"}}};

/// What an MP4 puts before the name of a tag that iTunes lacks.
inline constexpr std::string_view kMp4FreeForm = "----:com.apple.iTunes:";

}  // namespace hpshift::tool
