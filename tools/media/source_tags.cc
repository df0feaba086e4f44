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

/// Patterns for a common name, an ID3 frame, an MP4 item or a WAV chunk. The first is for what
/// describes the old file, or is written anew.
constexpr const char* kOfTheOldFile =
    "^((wm/"
    ")?encod(er|ing).*|length|duration|bps|number_of_.*|_statistics.*|chapter\\d+.*|waveformatext.*"
    "|major_brand|minor_version|compatible_brands|handler_name|vendor_id|"
    ".*itunsmpb|.*Encoding Params|©too|TLEN|TSSE|MLLT|SEEK|ASPI|fmt |data|fact|ds64|junk|pad "
    "|fllr|peak|levl|md5 |id3 )$";
constexpr const char* kLoudness =
    "replaygain|r128_|itunnorm|mp3gain|fingerprint|^(RVA2|RVAD|RGAD)$";
constexpr const char* kKey = "^(.*:)?((initial)?key|TKEY|acid)$";
constexpr const char* kTempo = "^(bpm|tempo|tmpo|cuesheet|TBPM|SYLT|SYTC|ETCO|acid)$";
/// These are carried as covers, chapters or common names.
constexpr const char* kCarriedOtherwise =
    "^(APIC|covr|cover art.*|WM/Picture|CHAP.*|CTOC.*|cue |LIST|bext)$";

/// TagLib trusts the ending of a name, and FFmpeg knows better what the file is.
class NamedStream : public TagLib::FileStream {
 public:
  NamedStream(const Path& path, const std::string& ending)
      : FileStream(path.c_str(), true), name_("audio." + ending) {}
  TagLib::FileName name() const override { return name_.c_str(); }

 private:
  std::string name_;
};

/// Empty if TagLib is not to be asked.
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

/// TagLib tells them only of a whole tag.
TagLib::PropertyMap properties_of(TagLib::ID3v2::Frame& frame) {
  TagLib::ID3v2::Tag alone;
  alone.addFrame(&frame);
  const TagLib::PropertyMap properties = alone.properties();
  alone.removeFrame(&frame, false);
  return properties;
}

/// The times of synchronised lyrics, as in [01:02.50] for a line and <01:02.50> for a word.
TagLib::String retimed_lyrics(const TagLib::String& lyrics, double tempo) {
  g_autoptr(GRegex) time = g_regex_new(R"((?<=[[<])(\d+):(\d\d(\.\d+)?)(?=[]>]))", {}, {}, nullptr);
  const auto replace = [](const GMatchInfo* found, GString* result, void* its_tempo) -> gboolean {
    const auto number = [&](int i) {
      return g_ascii_strtod(take(g_match_info_fetch(found, i)).c_str(), nullptr);
    };
    const long cs =
        std::lround(100 * (60 * number(1) + number(2)) / *static_cast<double*>(its_tempo));
    g_string_append_printf(result, "%02ld:%02ld.%02ld", cs / 6000, cs / 100 % 60, cs % 100);
    return FALSE;
  };
  return text(take(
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
  open(source);
  const std::string_view format = source.file().iformat->name;
  const AVDictionary* own = source.audio().metadata;
  // TagLib reads only the commonest fields of a WAV, and none that a phone gives to a video.
  read_ffmpegs(format == "ogg" ? own : source.file().metadata,
               properties.isEmpty() || !wav_chunks.empty() ? "" : "^location$");
  if (format != "ogg") language = av::entry(own, "language");
  if (format.starts_with("matroska")) {
    track_title = av::entry(own, "title");
    read_ffmpegs(own, "^(?!language$|title$)");
  }
  covers = covers_of(source, file.file(), id3, ape);
  drop_untrue(remarks);
  if (change.tempo != 1 || change.rate != rate) retime();
}

void SourceTags::open(const Decoder& source) {
  std::ifstream bytes(path, std::ios::binary);
  wav_chunks = chunks_of(bytes, std::filesystem::file_size(path));
  for (const Chunk& chunk : wav_chunks) unnamed.push_back(chunk.name);
  const std::string ending = ending_for_taglib(source);
  if (ending.empty()) return;
  stream = std::make_unique<NamedStream>(path, ending);
  file = TagLib::FileRef(stream.get(), false);
  if (file.isNull()) return;
  properties = file.file()->properties();
  if (auto* mpeg = dynamic_cast<TagLib::MPEG::File*>(file.file())) {
    if (mpeg->hasID3v2Tag()) id3 = mpeg->ID3v2Tag();
    if (mpeg->hasAPETag()) ape = mpeg->APETag();
    // The oldest kind of tag may have a field that the newer ones lack.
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
    mp4->removeItem("\251too");
    properties = mp4->properties();
  }
  for (const TagLib::String& name : TagLib::StringList(properties.unsupportedData())) {
    const std::string plain = name.to8Bit(true);
    if (mp4 != nullptr && plain.starts_with(kMp4FreeForm) &&
        !mp4->item(name).toStringList().isEmpty()) {
      properties.insert(text(plain.substr(kMp4FreeForm.size())), mp4->item(name).toStringList());
    } else {
      unnamed.push_back(plain.substr(plain.starts_with("UNKNOWN/") ? 8 : 0));
    }
  }
}

void SourceTags::read_ffmpegs(const AVDictionary* metadata, const char* pattern) {
  for (const AVDictionaryEntry* entry = nullptr;
       (entry = av_dict_get(metadata, "", entry, AV_DICT_IGNORE_SUFFIX)) != nullptr;) {
    const auto* other = std::ranges::find(kFfmpegNames, lower_case(entry->key),
                                          [](const auto& names) { return names.first; });
    const TagLib::String name = text(other != kFfmpegNames.end() ? other->second : entry->key);
    if (matches(entry->key, pattern) && !properties.contains(name))
      properties.insert(name, text(as_utf8(entry->value)));
  }
}

void SourceTags::drop_untrue(Remarks& remarks) {
  std::set<std::string> kinds;
  const auto is_untrue = [&](const std::string& name) {
    const char* kind = matches(name, kLoudness)                     ? "loudness"
                       : matches(name, kKey) && !change.keeps_key   ? "key"
                       : matches(name, kTempo) && change.tempo != 1 ? "tempo"
                                                                    : nullptr;
    if (kind != nullptr) kinds.insert(kind);
    return kind != nullptr || matches(name, kOfTheOldFile);
  };
  const auto untrue_among = [&](const auto& map) {
    TagLib::StringList names;
    for (const auto& entry : map) {
      if (is_untrue(entry.first.to8Bit(true))) names.append(entry.first);
    }
    return names;
  };
  for (const TagLib::String& name : untrue_among(properties)) properties.erase(name);
  if (ape != nullptr) {
    for (const TagLib::String& name : untrue_among(ape->itemListMap())) ape->removeItem(name);
  }
  if (mp4 != nullptr) {
    for (const TagLib::String& name : untrue_among(mp4->itemMap())) mp4->removeItem(name);
  }
  if (id3 != nullptr) {
    for (auto* frame : std::vector(id3->frameList().begin(), id3->frameList().end())) {
      if (is_untrue(TagLib::String(frame->frameID()).to8Bit()) ||
          !untrue_among(properties_of(*frame)).isEmpty())
        id3->removeFrame(frame);
    }
  }
  // The audio's own chunk marks the file as a WAV.
  std::erase_if(wav_chunks,
                [&](const Chunk& chunk) { return chunk.name != "data" && is_untrue(chunk.name); });
  std::erase_if(unnamed, [&](const std::string& name) {
    return is_untrue(name) || matches(name, kCarriedOtherwise);
  });
  if (!kinds.empty())
    remarks.push_back("the tags for " + joined({kinds.begin(), kinds.end()}, " and ") +
                      " no longer hold, and are dropped");
}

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
