// SPDX-License-Identifier: GPL-2.0-or-later

#include "media/covers.h"

#include <attachedpictureframe.h>
#include <flacfile.h>
#include <xiphcomment.h>

#include <algorithm>

namespace hpshift::tool {
namespace {

/// ID3's picture type for a front cover. The back cover is the next number.
constexpr int kFrontCover = 3;
/// APE's names for ID3's picture types, from type 0 on.
constexpr std::array kApePictureTypes{"Other",  "Icon",      "Other Icon", "Front",
                                      "Back",   "Leaflet",   "Media",      "Lead Artist",
                                      "Artist", "Conductor", "Band",       "Composer"};

/// Recognises an image format by its magic bytes. Empty if it is none of the usual ones.
std::string media_type_of(const TagLib::ByteVector& bytes) {
  for (const auto& [mark, at, type] : {std::tuple{"\xFF\xD8", 0U, "jpeg"},
                                       {"PNG", 1U, "png"},
                                       {"WEBP", 8U, "webp"},
                                       {"GIF8", 0U, "gif"},
                                       {"BM", 0U, "bmp"},
                                       {"ftypavif", 4U, "avif"}}) {
    if (bytes.containsAt(mark, at)) return std::string("image/") + type;
  }
  return "";
}

}  // namespace

std::string ape_name(int kind) {
  const auto number = static_cast<std::size_t>(kind);
  return std::string("Cover Art (") +
         kApePictureTypes.at(number < kApePictureTypes.size() ? number : 0) + ")";
}

std::vector<Cover> covers_of(const Decoder& source, TagLib::File* file,
                             const TagLib::ID3v2::Tag* id3, const TagLib::APE::Tag* ape) {
  std::vector<Cover> covers;
  // TagLib and FFmpeg often find the same picture, which is kept only once.
  const auto add = [&](const TagLib::ByteVector& bytes, const TagLib::String& label,
                       const TagLib::String& description, int kind) -> Cover& {
    const auto same = std::ranges::find(covers, bytes, &Cover::bytes);
    if (same != covers.end()) return *same;
    const std::string type = media_type_of(bytes);
    return covers.emplace_back(Cover{.bytes = bytes,
                                     .media_type = !type.empty() ? type : label.to8Bit(),
                                     .description = description.to8Bit(true),
                                     .kind = kind});
  };
  auto* flac = dynamic_cast<TagLib::FLAC::File*>(file);
  auto* xiph = file != nullptr ? dynamic_cast<TagLib::Ogg::XiphComment*>(file->tag()) : nullptr;
  for (const auto* picture : flac != nullptr   ? flac->pictureList()
                             : xiph != nullptr ? xiph->pictureList()
                                               : TagLib::List<TagLib::FLAC::Picture*>())
    add(picture->data(), picture->mimeType(), picture->description(), picture->type());
  for (const auto* frame : id3 != nullptr ? id3->frameList("APIC") : TagLib::ID3v2::FrameList()) {
    if (const auto* picture = dynamic_cast<const TagLib::ID3v2::AttachedPictureFrame*>(frame))
      add(picture->picture(), picture->mimeType(), picture->description(), picture->type());
  }
  for (int kind = 0; ape != nullptr && kind < std::ssize(kApePictureTypes); ++kind) {
    // An APE item normally holds a file name, a zero byte and then the image. Some have only the
    // image.
    const TagLib::ByteVector item =
        ape->itemListMap().value(TagLib::String(ape_name(kind)).upper()).binaryData();
    const auto start = static_cast<unsigned>(media_type_of(item).empty() ? item.find('\0') + 1 : 0);
    if (!item.isEmpty()) add(item.mid(start), "image/unknown", "", kind);
  }
  for (const AVStream* stream : source.streams()) {
    if (!av::is_cover(*stream) || stream->attached_pic.size == 0) continue;
    const bool is_back = matches(av::entry(stream->metadata, "comment"), "back");
    Cover& cover =
        add({reinterpret_cast<const char*>(stream->attached_pic.data),
             static_cast<unsigned>(stream->attached_pic.size)},
            "image/unknown", {av::entry(stream->metadata, "title"), TagLib::String::UTF8},
            kFrontCover + (is_back ? 1 : 0));
    cover.width = stream->codecpar->width;
    cover.height = stream->codecpar->height;
  }
  return covers;
}

}  // namespace hpshift::tool
