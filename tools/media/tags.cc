// SPDX-License-Identifier: GPL-2.0-or-later

#include "media/tags.h"

#include <aifffile.h>
#include <attachedpictureframe.h>
#include <chapterframe.h>
#include <flacfile.h>
#include <id3v1tag.h>
#include <mp4file.h>
#include <mpegfile.h>
#include <opusfile.h>
#include <tableofcontentsframe.h>
#include <textidentificationframe.h>
#include <vorbisfile.h>
#include <wavpackfile.h>
#include <xiphcomment.h>

#include <algorithm>
#include <mutex>

#include "media/wav_chunks.h"

namespace hpshift::tool {
namespace {

using namespace TagLib;
using Family = Container::Family;

/// Serialises all use of TagLib, which fills shared tables on first use and has no lock of its own.
/// Every call into TagLib comes through a method of Tags, and each of those holds this mutex.
std::mutex taglib_mutex;

/// Joins TRACKNUMBER=3 and TRACKTOTAL=12, as Vorbis comments have them, into "3/12", as ID3 and MP4
/// do. The same goes for discs.
PropertyMap with_totals(PropertyMap properties) {
  for (const String kind : {"TRACK", "DISC"}) {
    const String number = properties.value(kind + "NUMBER").toString();
    const String total = properties.value(kind + "TOTAL").toString();
    if (number.isEmpty() || total.isEmpty() || number.find("/") >= 0) continue;
    properties.replace(kind + "NUMBER", number + "/" + total);
    properties.erase(kind + "TOTAL");
  }
  return properties;
}

/// The source's tags as Vorbis comments. Each chapter adds two, such as CHAPTER001=00:01:30.500 and
/// CHAPTER001NAME=Title.
PropertyMap as_comments(const SourceTags& source) {
  PropertyMap comments = source.properties;
  for (int number = 0; const Chapter& chapter : source.chapters) {
    const std::string name = take_string(g_strdup_printf("CHAPTER%03d", number++));
    const auto ms = static_cast<unsigned>(chapter.start_ms);
    comments.insert(
        name, text(take_string(g_strdup_printf("%02u:%02u:%02u.%03u", ms / 3600000, ms / 60000 % 60,
                                               ms / 1000 % 60, ms % 1000))));
    if (!chapter.title.empty()) comments.insert(name + "NAME", text(chapter.title));
  }
  return comments;
}

std::unique_ptr<FLAC::Picture> as_picture(const Cover& cover) {
  auto picture = std::make_unique<FLAC::Picture>();
  picture->setData(cover.bytes);
  picture->setMimeType(cover.media_type);
  picture->setDescription(text(cover.description));
  picture->setType(static_cast<FLAC::Picture::Type>(cover.kind));
  picture->setWidth(cover.width);
  picture->setHeight(cover.height);
  return picture;
}

/// Adds a CHAP frame for each chapter, and a CTOC frame that lists them.
void add_id3_chapters(const std::vector<Chapter>& chapters, ID3v2::Tag& tag) {
  // A CTOC frame counts its entries in one byte.
  constexpr unsigned kMostListed = 255;
  // As a chapter's byte offset, this tells a player to go by its time instead.
  constexpr unsigned kNoOffset = 0xFFFFFFFF;
  ByteVectorList listed;
  for (int number = 0; const Chapter& chapter : chapters) {
    const ByteVector name(("ch" + std::to_string(number++)).c_str());
    auto* title = new ID3v2::TextIdentificationFrame("TIT2", String::UTF8);
    title->setText(text(chapter.title));
    auto* frame =
        new ID3v2::ChapterFrame(name, static_cast<unsigned>(chapter.start_ms),
                                static_cast<unsigned>(chapter.end_ms), kNoOffset, kNoOffset);
    frame->addEmbeddedFrame(title);
    tag.addFrame(frame);
    if (listed.size() < kMostListed) listed.append(name);
  }
  if (chapters.empty()) return;
  auto* contents = new ID3v2::TableOfContentsFrame("toc", listed);
  contents->setIsTopLevel(true);
  contents->setIsOrdered(true);
  tag.addFrame(contents);
}

/// Moves all ID3 frames out of the source's tag into `tag`. Chapters get their new times, and lose
/// their byte offsets.
void move_id3_frames(const SourceTags& source, ID3v2::Tag& tag) {
  for (auto* frame : std::vector(source.id3->frameList().begin(), source.id3->frameList().end())) {
    source.id3->removeFrame(frame, false);
    tag.addFrame(frame);
    if (auto* chapter = dynamic_cast<ID3v2::ChapterFrame*>(frame)) {
      const auto retimed = [&](unsigned ms) {
        return static_cast<unsigned>(std::lround(ms / source.change.tempo));
      };
      chapter->setStartTime(retimed(chapter->startTime()));
      chapter->setEndTime(retimed(chapter->endTime()));
      chapter->setStartOffset(UINT32_MAX);
      chapter->setEndOffset(UINT32_MAX);
    }
  }
}

/// Fills `tag` with the source's own ID3 frames, and with new frames for its other tags and covers.
void fill_id3(const SourceTags& source, ID3v2::Tag& tag) {
  if (source.id3 != nullptr) move_id3_frames(source, tag);
  // setProperties() would delete frames that are there already. So the missing ones are made in a
  // second tag, and moved over.
  PropertyMap lacking = source.id3 != nullptr ? source.properties : with_totals(source.properties);
  ID3v2::Tag more;
  more.setProperties(lacking.erase(tag.properties()));
  for (auto* frame : std::vector(more.frameList().begin(), more.frameList().end())) {
    more.removeFrame(frame, false);
    tag.addFrame(frame);
  }
  if (!tag.frameList("APIC").isEmpty()) return;
  for (const Cover& cover : source.covers) {
    auto* frame = new ID3v2::AttachedPictureFrame;
    frame->setTextEncoding(String::UTF8);
    frame->setPicture(cover.bytes);
    frame->setMimeType(cover.media_type);
    frame->setDescription(text(cover.description));
    frame->setType(static_cast<ID3v2::AttachedPictureFrame::Type>(cover.kind));
    tag.addFrame(frame);
  }
}

/// ID3v2.3 if the source has that or an older version, and otherwise ID3v2.4.
ID3v2::Version id3_version(const SourceTags& source) {
  return source.id3 != nullptr && source.id3->header()->majorVersion() < 4 ? ID3v2::v3 : ID3v2::v4;
}

void check_saved(bool saved) {
  if (!saved) throw WriteFailure("its tags could not be saved");
}

/// Tags an MP3 or ADTS file. These have no container, so ID3v2 goes in front of the audio, and the
/// APE and ID3v1 tags of an MP3 source go behind it. TagLib's save() is not used: it would search
/// the audio for old tags first, and cut out whatever happens to look like one.
void write_around_bare_audio(const SourceTags& source, const Path& path) {
  ID3v2::Tag tag;
  fill_id3(source, tag);
  if (tag.frameList("CHAP").isEmpty()) add_id3_chapters(source.chapters, tag);

  ByteVector behind;
  if (const auto* old = dynamic_cast<const MPEG::File*>(source.file.file())) {
    if (source.ape != nullptr && !source.ape->isEmpty()) behind.append(source.ape->render());
    ID3v1::Tag id3v1;
    Tag::duplicate(&tag, &id3v1);
    if (old->hasID3v1Tag() && !id3v1.isEmpty()) behind.append(id3v1.render());
  }
  // The tag is written even if it is empty, since many programs recognise an MP3 by it.
  const ByteVector in_front = tag.render(id3_version(source));

  const std::uintmax_t size = std::filesystem::file_size(path) + in_front.size() + behind.size();
  {
    FileStream file(path.c_str());
    file.insert(in_front);
    file.seek(0, IOStream::End);
    file.writeBlock(behind);
  }
  check_saved(std::filesystem::file_size(path) == size);
}

void write_wav(const SourceTags& source, const Path& path, int rate) {
  ID3v2::Tag tag;
  // A WAV source that has no ID3 chunk does not get one.
  const bool wants_id3 = source.id3 != nullptr || source.wav_chunks.empty();
  if (wants_id3) fill_id3(source, tag);
  // The chapters of other formats become cue points, and must not be in the ID3 chunk as well.
  if (source.wav_chunks.empty()) {
    for (const char* name : {"CHAP", "CTOC"}) tag.removeFrames(name);
  }
  append_wav_chunks(path, source, rate,
                    tag.isEmpty() ? ByteVector() : tag.render(id3_version(source)));
}

void write_aiff(const SourceTags& source, const Path& path) {
  RIFF::AIFF::File file(path.c_str(), false);
  check_saved(file.isValid());
  fill_id3(source, *file.tag());
  if (file.tag()->frameList("CHAP").isEmpty()) add_id3_chapters(source.chapters, *file.tag());
  check_saved(file.save(id3_version(source)));
}

void write_wavpack(const SourceTags& source, const Path& path) {
  WavPack::File file(path.c_str(), false);
  check_saved(file.isValid());
  APE::Tag& tag = *file.APETag(true);
  tag.setProperties(with_totals(source.properties));
  for (const Cover& cover : source.covers) {
    const std::string name = "cover." + cover.media_type.substr(cover.media_type.find('/') + 1);
    tag.setData(ape_name(cover.kind), ByteVector(name.c_str()) + ByteVector('\0') + cover.bytes);
  }
  check_saved(file.save());
}

/// A tag's value in a form for comparing: in capitals, and without the spaces, separators and
/// leading zeros that formats write differently. T is a separator too, as in 2020-01-02T10:00.
String normalised(const String& value) {
  g_autoptr(GRegex) marks = g_regex_new(R"(\b0+(?=\d)|[\s/;:,T-])", {}, {}, nullptr);
  return text(
      take_string(g_regex_replace(marks, value.upper().toCString(true), -1, 0, "", {}, nullptr)));
}

/// Writes Vorbis comments and pictures into a FLAC, Ogg Vorbis or Opus file.
template <class XiphFile>
void write_xiph(const SourceTags& source, const Path& path) {
  XiphFile file(path.c_str(), false);
  check_saved(file.isValid());
  file.setProperties(as_comments(source));
  for (const Cover& cover : source.covers) {
    if constexpr (std::is_same_v<XiphFile, FLAC::File>) {
      file.addPicture(as_picture(cover).release());
    } else {
      file.tag()->addPicture(as_picture(cover).release());
    }
  }
  check_saved(file.save());
}

void write_mp4(const SourceTags& source, const Path& path) {
  MP4::File file(path.c_str(), false);
  check_saved(file.isValid());
  MP4::Tag& tag = *file.tag();
  if (source.mp4 != nullptr) {
    for (const auto& [name, item] : source.mp4->itemMap()) tag.setItem(name, item);
  }
  if (source.mp4 == nullptr || source.mp4->isEmpty()) {
    // setProperties() returns the tags that MP4 has no atom for. They become free-form items.
    for (const auto& [name, values] : tag.setProperties(with_totals(source.properties)))
      tag.setItem(std::string(kMp4FreeForm) + name, values);
    MP4::CoverArtList covers;
    for (const Cover& cover : source.covers) {
      const std::string& type = cover.media_type;
      if (!matches(type, "/(png|jpeg|bmp|gif)$")) continue;
      covers.append({type == "image/png"    ? MP4::CoverArt::PNG
                     : type == "image/jpeg" ? MP4::CoverArt::JPEG
                     : type == "image/gif"  ? MP4::CoverArt::GIF
                                            : MP4::CoverArt::BMP,
                     cover.bytes});
    }
    if (!covers.isEmpty()) tag.setItem("covr", covers);
  }
  check_saved(file.save());
}

/// Gives the chapters to FFmpeg's muxer, which frees them.
void add_chapters(const std::vector<Chapter>& chapters, AVFormatContext& file) {
  file.chapters = static_cast<AVChapter**>(av_calloc(chapters.size(), sizeof(void*)));
  for (const Chapter& chapter : chapters) {
    auto* made = file.chapters[file.nb_chapters++] =
        static_cast<AVChapter*>(av_mallocz(sizeof(AVChapter)));
    *made = {.id = file.nb_chapters,
             .time_base = {1, 1000},
             .start = chapter.start_ms,
             .end = chapter.end_ms,
             .metadata = nullptr};
    av_dict_set(&made->metadata, "title", chapter.title.c_str(), 0);
  }
}

/// Adds a cover to a Matroska file, as an attachment.
void attach(const Cover& cover, AVFormatContext& file) {
  AVStream* stream = avformat_new_stream(&file, nullptr);
  stream->codecpar->codec_type = AVMEDIA_TYPE_ATTACHMENT;
  stream->codecpar->extradata =
      static_cast<std::uint8_t*>(av_mallocz(cover.bytes.size() + AV_INPUT_BUFFER_PADDING_SIZE));
  stream->codecpar->extradata_size = static_cast<int>(cover.bytes.size());
  std::ranges::copy(cover.bytes, stream->codecpar->extradata);
  av_dict_set(&stream->metadata, "mimetype", cover.media_type.c_str(), 0);
  av_dict_set(&stream->metadata, "filename",
              ("cover." + cover.media_type.substr(cover.media_type.find('/') + 1)).c_str(), 0);
}

}  // namespace

Tags::Tags(const Path& path, const Decoder& source, Change change, Remarks& remarks) {
  const std::scoped_lock lock(taglib_mutex);
  source_ = std::make_unique<SourceTags>(path, source, change, remarks);
  if (source_->id3 == nullptr) return;
  for (const ID3v2::Frame* frame : source_->id3->frameList())
    id3_frames_.push_back(String(frame->frameID()).to8Bit());
}

Tags::~Tags() {
  const std::scoped_lock lock(taglib_mutex);
  source_.reset();
}

void Tags::give_to_muxer(const Container& container, AVFormatContext& file) {
  const std::scoped_lock lock(taglib_mutex);
  const bool is_matroska = container.family == Family::kMatroska;
  const bool is_ogg_video = container.family == Family::kOgg && file.nb_streams > 1;
  AVDictionary** own = &file.streams[0]->metadata;
  if (is_matroska || container.family == Family::kMp4) {
    add_chapters(source_->chapters, file);
    if (!source_->language.empty()) av_dict_set(own, "language", source_->language.c_str(), 0);
    if (!source_->track_title.empty()) av_dict_set(own, "title", source_->track_title.c_str(), 0);
    for (const char* name : {"creation_time", "location"}) {
      if (source_->properties.contains(name))
        av_dict_set(&file.metadata, name, source_->properties[name].front().toCString(true), 0);
    }
  }
  muxer_writes_all_ = is_matroska || is_ogg_video;
  if (!muxer_writes_all_) return;
  for (const auto& [name, values] : is_matroska ? source_->properties : as_comments(*source_)) {
    const auto* other = std::ranges::find(kFfmpegNames, name.to8Bit(),
                                          [](const auto& names) { return names.second; });
    av_dict_set(is_matroska ? &file.metadata : own,
                other != kFfmpegNames.end() ? other->first : name.toCString(true),
                values.toString("; ").toCString(true), 0);
  }
  if (container.muxer == std::string_view("matroska")) {
    for (const Cover& cover : source_->covers) attach(cover, file);
  }
}

void Tags::write(const Encoding& encoding, const Path& path) {
  const std::scoped_lock lock(taglib_mutex);
  const SourceTags& source = *source_;
  const Family family = encoding.container().family;
  if (muxer_writes_all_) return;
  if (family == Family::kMp3 || family == Family::kAdts)
    return write_around_bare_audio(source, path);
  if (family == Family::kWav) return write_wav(source, path, encoding.layout().rate);
  if (family == Family::kAiff) return write_aiff(source, path);
  if (family == Family::kWavPack) return write_wavpack(source, path);
  if (family == Family::kMp4) return write_mp4(source, path);
  if (family == Family::kFlac) return write_xiph<FLAC::File>(source, path);
  if (encoding.codec() == Codec::kOpus) return write_xiph<Ogg::Opus::File>(source, path);
  write_xiph<Ogg::Vorbis::File>(source, path);
}

void Tags::compare(const Decoder& output, const Container& container, Remarks& remarks) const {
  const std::scoped_lock lock(taglib_mutex);
  const SourceTags& source = *source_;
  Remarks ignored;
  const SourceTags written(output.path(), output,
                           {.tempo = 1, .keeps_key = true, .rate = output.frame()->sample_rate},
                           ignored);
  std::vector<std::string> lost;
  const auto lose = [&](const std::string& name) {
    if (std::ranges::count(lost, name) == 0) lost.push_back(name);
  };
  // A value may have been stored under another name, or joined to other values. So each is searched
  // for in all of the output's values together.
  String all = text(written.track_title);
  for (const auto& [name, values] : written.properties) all += "\t" + values.toString("\t");
  all = normalised(all);
  for (const auto& [name, values] : source.properties) {
    if (std::ranges::any_of(values,
                            [&](const String& value) { return all.find(normalised(value)) < 0; }))
      lose(name.to8Bit(true));
  }
  if (all.find(normalised(text(source.track_title))) < 0) lose("the title of the track");
  for (const std::string& name : source.format_specific) {
    if (std::ranges::count(written.format_specific, name) == 0) lose(name);
  }
  for (const std::string& name :
       written.id3 != nullptr ? id3_frames_ : std::vector<std::string>()) {
    if (!matches(name, "^(CHAP|CTOC)$") &&
        std::cmp_less(written.id3->frameList(name.c_str()).size(),
                      std::ranges::count(id3_frames_, name)))
      lose(name);
  }
  const std::string cannot = std::string(" cannot be written to ") + container.ending;
  if (!lost.empty())
    remarks.push_back("these tags" + cannot + ", and are left out: " + joined(lost, ", "));
  if (std::ranges::any_of(source.covers, [&](const Cover& cover) {
        return std::ranges::count(written.covers, cover.bytes, &Cover::bytes) == 0;
      }))
    remarks.push_back("the cover" + cannot + ", and is left out");
  if (!source.chapters.empty() && written.chapters.empty())
    remarks.push_back("the chapters" + cannot + ", and are left out");
}

}  // namespace hpshift::tool
