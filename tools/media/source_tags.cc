// SPDX-License-Identifier: GPL-2.0-or-later

#include "media/source_tags.h"

#include <aifffile.h>
#include <apefile.h>
#include <id3v1tag.h>
#include <mp4file.h>
#include <mpcfile.h>
#include <mpegfile.h>
#include <textidentificationframe.h>
#include <unsynchronizedlyricsframe.h>
#include <wavfile.h>
#include <wavpackfile.h>

#include <algorithm>
#include <set>

namespace hpshift::tool {
namespace {

// Each of the following patterns is matched against TagLib's format-independent names, and against
// the names of ID3 frames, MP4 items and WAV chunks.

/// Tags that describe how the source was encoded, or that the output gets afresh. They are dropped
/// without a remark.
constexpr const char* kTechnicalTags =
    "^((wm/"
    ")?encod(er|ing).*|length|duration|bps|number_of_.*|_statistics.*|chapter\\d+.*|waveformatext.*"
    "|major_brand|minor_version|compatible_brands|handler_name|vendor_id|"
    ".*itunsmpb|.*Encoding Params|©too|TLEN|TSSE|MLLT|SEEK|ASPI|fmt |data|fact|ds64|junk|pad "
    "|fllr|peak|levl|md5 |id3 )$";
/// Measurements of the audio, which any processing makes untrue: loudness, and fingerprints.
constexpr const char* kLoudnessTags =
    "replaygain|r128_|itunnorm|mp3gain|fingerprint|^(RVA2|RVAD|RGAD)$";
/// Tags that state the musical key.
constexpr const char* kKeyTags = "^(.*:)?((initial)?key|TKEY|acid)$";
/// Tags that state the tempo, or that hold times which retime() cannot correct.
constexpr const char* kTempoTags = "^(bpm|tempo|tmpo|cuesheet|TBPM|SYLT|SYTC|ETCO|acid)$";
/// Tags whose content reaches another format as covers, chapters or format-independent tags, so
/// that they do not count as lost.
constexpr const char* kTagsCarriedOtherwise =
    "^(APIC|covr|cover art.*|WM/Picture|CHAP.*|CTOC.*|cue |LIST|bext)$";

/// A read-only file that reports a name with the given ending. TagLib chooses its parser by the
/// ending, and the real name may have a wrong one, or none.
class NamedStream : public TagLib::FileStream {
 public:
  NamedStream(const Path& path, const std::string& ending)
      : FileStream(path.c_str(), true), name_("audio." + ending) {}
  TagLib::FileName name() const override { return name_.c_str(); }

 private:
  std::string name_;
};

/// The ending that makes TagLib parse the format which FFmpeg has detected. Empty if TagLib is not
/// to read this file, so that FFmpeg's tags are used.
std::string ending_for_taglib(const Decoder& source) {
  const std::string format = source.file().iformat->name;
  if (format.starts_with("mov")) return "mp4";
  if (format == "aac") return "mp3";
  if (format.starts_with("mpc")) return "mpc";
  if (format != "ogg") return matches(format, "^(mp3|flac|wav|aiff|ape|wv|tta|asf)$") ? format : "";
  const AVCodecID codec = source.audio().codecpar->codec_id;
  const bool is_alone = std::ranges::all_of(source.streams(), [&](const AVStream* stream) {
    return stream == &source.audio() || av::is_cover(*stream);
  });
  return !is_alone                     ? ""
         : codec == AV_CODEC_ID_VORBIS ? "ogg"
         : codec == AV_CODEC_ID_OPUS   ? "opus"
                                       : "";
}

/// The format-independent tags that one ID3 frame stands for. TagLib gives those only for a whole
/// tag, so the frame is lent to an empty one.
TagLib::PropertyMap properties_of(TagLib::ID3v2::Frame& frame) {
  TagLib::ID3v2::Tag alone;
  alone.addFrame(&frame);
  const TagLib::PropertyMap properties = alone.properties();
  alone.removeFrame(&frame, false);
  return properties;
}

/// Divides the times in synchronised (LRC) lyrics by the tempo. They look like [01:02.50] for a
/// line, and like <01:02.50> for a word.
TagLib::String retimed_lyrics(const TagLib::String& lyrics, double tempo) {
  g_autoptr(GRegex) time = g_regex_new(R"((?<=[[<])(\d+):(\d\d(\.\d+)?)(?=[]>]))", {}, {}, nullptr);
  const auto replace = [](const GMatchInfo* found, GString* result, void* its_tempo) -> gboolean {
    const auto number = [&](int i) {
      return g_ascii_strtod(take_string(g_match_info_fetch(found, i)).c_str(), nullptr);
    };
    const long cs =
        std::lround(100 * (60 * number(1) + number(2)) / *static_cast<double*>(its_tempo));
    g_string_append_printf(result, "%02ld:%02ld.%02ld", cs / 6000, cs / 100 % 60, cs % 100);
    return FALSE;
  };
  return text(take_string(
      g_regex_replace_eval(time, lyrics.toCString(true), -1, 0, {}, replace, &tempo, nullptr)));
}

std::vector<Chapter> chapters_in(const AVFormatContext& file, double tempo) {
  std::vector<Chapter> chapters;
  for (const AVChapter* chapter : std::span(file.chapters, file.nb_chapters)) {
    const auto ms = [&](std::int64_t time) {
      return std::llround(1000 * static_cast<double>(std::max<std::int64_t>(time, 0)) *
                          av_q2d(chapter->time_base) / tempo);
    };
    chapters.push_back({.start_ms = ms(chapter->start),
                        .end_ms = ms(std::max(chapter->start, chapter->end)),
                        .title = av::entry(chapter->metadata, "title")});
  }
  std::ranges::stable_sort(chapters, {}, &Chapter::start_ms);
  return chapters;
}

}  // namespace

SourceTags::SourceTags(const Path& its_path, const Decoder& source, Change its_change,
                       Remarks& remarks)
    : path(its_path),
      change(its_change),
      rate(source.frame()->sample_rate),
      chapters(chapters_in(source.file(), change.tempo)) {
  read_with_taglib(source);
  const std::string_view format = source.file().iformat->name;
  const AVDictionary* own = source.audio().metadata;
  // FFmpeg's tags fill in for TagLib. All of them are needed if TagLib has found none, and for a
  // WAV, of which it reads only the commonest fields. Otherwise only the location is, which phones
  // record in a video.
  add_ffmpeg_tags(format == "ogg" ? own : source.file().metadata,
                  properties.isEmpty() || !wav_chunks.empty() ? "" : "^location$");
  if (format != "ogg") language = av::entry(own, "language");
  if (format.starts_with("matroska")) {
    track_title = av::entry(own, "title");
    add_ffmpeg_tags(own, "^(?!language$|title$)");
  }
  covers = covers_of(source, file.file(), id3, ape);
  drop_outdated(remarks);
  if (change.tempo != 1 || change.rate != rate) retime();
}

/// Fills in all that TagLib can read, and the list of a WAV's chunks.
void SourceTags::read_with_taglib(const Decoder& source) {
  std::ifstream bytes(path, std::ios::binary);
  wav_chunks = chunks_of(bytes, std::filesystem::file_size(path));
  for (const Chunk& chunk : wav_chunks) format_specific.push_back(chunk.name);
  const std::string ending = ending_for_taglib(source);
  if (ending.empty()) return;
  stream = std::make_unique<NamedStream>(path, ending);
  file = TagLib::FileRef(stream.get(), false);
  if (file.isNull()) return;
  properties = file.file()->properties();
  if (auto* mpeg = dynamic_cast<TagLib::MPEG::File*>(file.file())) {
    if (mpeg->hasID3v2Tag()) id3 = mpeg->ID3v2Tag();
    if (mpeg->hasAPETag()) ape = mpeg->APETag();
    // An MP3 can have up to three tags. APE and ID3v1 may have a field that ID3v2 lacks.
    for (const TagLib::Tag* other : std::array<TagLib::Tag*, 2>{ape, mpeg->ID3v1Tag()}) {
      for (const auto& [name, values] :
           other != nullptr ? other->properties() : TagLib::PropertyMap()) {
        if (!properties.contains(name)) properties.insert(name, values);
      }
    }
  } else if (auto* wav = dynamic_cast<TagLib::RIFF::WAV::File*>(file.file());
             wav && wav->hasID3v2Tag()) {
    id3 = wav->ID3v2Tag();
  } else if (auto* aiff = dynamic_cast<TagLib::RIFF::AIFF::File*>(file.file());
             aiff && aiff->hasID3v2Tag()) {
    id3 = aiff->tag();
  } else if (auto* packed = dynamic_cast<TagLib::WavPack::File*>(file.file())) {
    ape = packed->APETag();
  } else if (auto* monkeys = dynamic_cast<TagLib::APE::File*>(file.file())) {
    ape = monkeys->APETag();
  } else if (auto* musepack = dynamic_cast<TagLib::MPC::File*>(file.file())) {
    ape = musepack->APETag();
  } else if (auto* movie = dynamic_cast<TagLib::MP4::File*>(file.file());
             movie && movie->hasMP4Tag()) {
    mp4 = movie->tag();
    // This item names the source's encoder.
    mp4->removeItem("\251too");
    properties = mp4->properties();
  }
  // Of the tags that TagLib has no name for, an MP4's free-form text can go under its own name.
  for (const TagLib::String& name : TagLib::StringList(properties.unsupportedData())) {
    const std::string plain = name.to8Bit(true);
    if (mp4 != nullptr && plain.starts_with(kMp4FreeForm) &&
        !mp4->item(name).toStringList().isEmpty()) {
      properties.insert(text(plain.substr(kMp4FreeForm.size())), mp4->item(name).toStringList());
    } else {
      format_specific.push_back(plain.substr(plain.starts_with("UNKNOWN/") ? 8 : 0));
    }
  }
}

/// Adds those of FFmpeg's tags whose names match `pattern`, unless `properties` has them already.
void SourceTags::add_ffmpeg_tags(const AVDictionary* metadata, const char* pattern) {
  for (const AVDictionaryEntry* entry = nullptr;
       (entry = av_dict_get(metadata, "", entry, AV_DICT_IGNORE_SUFFIX)) != nullptr;) {
    const auto* other = std::ranges::find(kFfmpegNames, lower_case(entry->key),
                                          [](const auto& names) { return names.first; });
    const TagLib::String name = text(other != kFfmpegNames.end() ? other->second : entry->key);
    if (matches(entry->key, pattern) && !properties.contains(name))
      properties.insert(name, text(as_utf8(entry->value)));
  }
}

/// Removes the tags that would be wrong in the output, from every form in which they are held here.
void SourceTags::drop_outdated(Remarks& remarks) {
  std::set<std::string> kinds;
  const auto is_outdated = [&](const std::string& name) {
    const char* kind = matches(name, kLoudnessTags)                     ? "loudness"
                       : matches(name, kKeyTags) && !change.keeps_key   ? "key"
                       : matches(name, kTempoTags) && change.tempo != 1 ? "tempo"
                                                                        : nullptr;
    if (kind != nullptr) kinds.insert(kind);
    return kind != nullptr || matches(name, kTechnicalTags);
  };
  const auto outdated_among = [&](const auto& map) {
    TagLib::StringList names;
    for (const auto& entry : map) {
      if (is_outdated(entry.first.to8Bit(true))) names.append(entry.first);
    }
    return names;
  };
  for (const TagLib::String& name : outdated_among(properties)) properties.erase(name);
  if (ape != nullptr) {
    for (const TagLib::String& name : outdated_among(ape->itemListMap())) ape->removeItem(name);
  }
  if (mp4 != nullptr) {
    for (const TagLib::String& name : outdated_among(mp4->itemMap())) mp4->removeItem(name);
  }
  if (id3 != nullptr) {
    for (auto* frame : std::vector(id3->frameList().begin(), id3->frameList().end())) {
      if (is_outdated(TagLib::String(frame->frameID()).to8Bit()) ||
          !outdated_among(properties_of(*frame)).isEmpty())
        id3->removeFrame(frame);
    }
  }
  // The "data" chunk stays in the list, since a list that is not empty marks the source as a WAV.
  std::erase_if(wav_chunks, [&](const Chunk& chunk) {
    return chunk.name != "data" && is_outdated(chunk.name);
  });
  std::erase_if(format_specific, [&](const std::string& name) {
    return is_outdated(name) || matches(name, kTagsCarriedOtherwise);
  });
  if (!kinds.empty())
    remarks.push_back("the tags for " + joined({kinds.begin(), kinds.end()}, " and ") +
                      " no longer hold, and are dropped");
}

/// Corrects the loop points, which count sample frames, and the times in lyrics, for the output's
/// tempo and sample rate.
void SourceTags::retime() {
  const auto retimed = [&](const TagLib::String& name, TagLib::StringList values) {
    for (TagLib::String& value : values) {
      bool is_number = false;
      const double frames = value.toInt(&is_number) / change.tempo * change.rate / rate;
      if (is_number && matches(name.to8Bit(), "(^|:)loop_?(start|length|end)$"))
        value = std::to_string(std::llround(frames));
      if (change.tempo != 1 && matches(name.to8Bit(), "lyr"))
        value = retimed_lyrics(value, change.tempo);
    }
    return values;
  };
  for (auto& [name, values] : properties) values = retimed(name, values);
  for (const auto& [name, item] : mp4 != nullptr ? mp4->itemMap() : TagLib::MP4::ItemMap()) {
    if (!item.toStringList().isEmpty()) mp4->setItem(name, retimed(name, item.toStringList()));
  }
  for (const auto& [name, item] :
       ape != nullptr ? ape->itemListMap() : TagLib::APE::ItemListMap()) {
    if (item.type() == TagLib::APE::Item::Text)
      ape->setItem(name, {item.key(), retimed(name, item.values())});
  }
  for (auto* frame : id3 != nullptr ? id3->frameList() : TagLib::ID3v2::FrameList()) {
    if (auto* lyrics = dynamic_cast<TagLib::ID3v2::UnsynchronizedLyricsFrame*>(frame))
      lyrics->setText(retimed("LYRICS", lyrics->text()).front());
    if (auto* own = dynamic_cast<TagLib::ID3v2::UserTextIdentificationFrame*>(frame);
        own && own->fieldList().size() == 2)
      own->setText(retimed(own->description(), own->fieldList().back()));
  }
}

}  // namespace hpshift::tool
