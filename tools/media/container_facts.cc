// SPDX-License-Identifier: GPL-2.0-or-later

#include "media/container_facts.h"

#include <algorithm>
#include <numeric>
#include <utility>

extern "C" {
#include <libavutil/crc.h>
}

#include "system/terminal.h"

namespace hpshift::tool {
namespace {

/// A RIFF size field overflows at this many bytes, which is 4 GB.
constexpr std::uint64_t kWrap = std::uint64_t{1} << 32;
/// A stated size from this on may be a placeholder. A program that writes to a pipe cannot go back
/// to fill in the size, and so states 0 or nearly the largest possible number.
constexpr std::uint64_t kUnknownSize = 0x7F000000;

/// Verifies the CRC of an Ogg page. FFmpeg's demuxer drops a page with a wrong one, and may then
/// not notice that anything is missing.
bool has_right_checksum(std::string page) {
  constexpr std::size_t kChecksumAt = 22;
  const auto stated = static_cast<guint32>(little_endian(page, kChecksumAt));
  page.replace(kChecksumAt, 4, 4, '\0');
  return GUINT32_SWAP_LE_BE(stated) == av_crc(av_crc_get_table(AV_CRC_32_IEEE), 0,
                                              reinterpret_cast<const std::uint8_t*>(page.data()),
                                              page.size());
}

/// Reads every page of an Ogg file, to find its links, its corrupt pages, and whether it is cut
/// off.
void walk_ogg_pages(std::istream& file, std::uint64_t size, ContainerFacts& facts) {
  constexpr std::size_t kHeaderBytes = 27;
  constexpr std::size_t kSearchBytes = 1 << 16;
  constexpr int kBeginsStream = 2;
  constexpr int kEndsStream = 4;
  int last_flags = kBeginsStream;
  std::uint64_t at = 0;
  while (at < size && !is_interrupted()) {
    const std::string page = bytes_at(file, at, kHeaderBytes + 255);
    if (page.size() < kHeaderBytes || !page.starts_with("OggS")) {
      // No page begins here, so search for the next one.
      at += 1 + std::min(bytes_at(file, at + 1, kSearchBytes + 3).find("OggS"), kSearchBytes);
      continue;
    }
    // A link opens with one "beginning of stream" page for each of its tracks.
    if ((page[5] & kBeginsStream) != 0 && (last_flags & kBeginsStream) == 0)
      facts.link_borders.push_back(at);
    last_flags = static_cast<std::uint8_t>(page[5]);
    const std::uint64_t start = std::exchange(at, at + kHeaderBytes);
    // The header's last byte counts the page's segments, and a table with their sizes follows it.
    for (const char bytes : page.substr(kHeaderBytes, little_endian(page, kHeaderBytes - 1, 1)))
      at += 1 + static_cast<std::uint8_t>(bytes);
    facts.is_cut_off = at > size || (last_flags & kEndsStream) == 0;
    facts.has_bad_page |= !has_right_checksum(bytes_at(file, start, at - start));
  }
}

/// The offset of the first byte after any ID3v2 tags at the start of the file.
std::uint64_t after_leading_tags(std::istream& file) {
  constexpr std::size_t kHeaderBytes = 10;
  constexpr int kHasFooter = 0x10;
  for (std::uint64_t at = 0;;) {
    const std::string header = bytes_at(file, at, kHeaderBytes);
    if (header.size() < kHeaderBytes || !header.starts_with("ID3")) return at;
    std::uint64_t size = 0;
    for (const char seven_bits : header.substr(6)) size = size << 7 | (seven_bits & 0x7F);
    at += size + kHeaderBytes * ((header[5] & kHasFooter) != 0 ? 2 : 1);
  }
}

/// The offset at which any APE and ID3v1 tags at the end of the file begin. A decoder would take
/// them for damaged audio.
std::uint64_t before_trailing_tags(std::istream& file, std::uint64_t end) {
  constexpr std::uint64_t kId3Bytes = 128;
  constexpr std::uint64_t kApeFooterBytes = 32;
  const auto last = [&](std::uint64_t count, std::uint64_t back) {
    return end > back ? bytes_at(file, end - back, count) : "";
  };
  // An ID3v1 tag begins with TAG, but so does the middle of an APE tag's mark, APETAGEX.
  if (last(3, kId3Bytes) == "TAG" && last(8, kId3Bytes + 3) != "APETAGEX") end -= kId3Bytes;
  const std::string footer = last(kApeFooterBytes, kApeFooterBytes);
  if (!footer.starts_with("APETAGEX")) return end;
  // The size in the footer leaves out the tag's header. The top bit of the flags says if there is
  // one.
  const std::uint64_t size =
      little_endian(footer, 12) + (little_endian(footer, 20) >> 31) * kApeFooterBytes;
  return size < end ? end - size : end;
}

}  // namespace

std::uint64_t little_endian(std::string_view bytes, std::size_t at, std::size_t count) {
  std::uint64_t number = 0;
  for (std::size_t i = std::min(at + count, bytes.size()); i > at; --i)
    number = number << 8 | static_cast<std::uint8_t>(bytes[i - 1]);
  return number;
}

std::vector<Chunk> chunks_of(std::istream& file, std::uint64_t size) {
  constexpr std::size_t kMostChunks = 1000;
  const std::string header = bytes_at(file, 0, 36);
  const bool is_rf64 = header.starts_with("RF64") || header.starts_with("BW64");
  std::vector<Chunk> chunks;
  if (!(is_rf64 || header.starts_with("RIFF")) || header.find("WAVE") != 8) return chunks;
  for (std::uint64_t at = 12; at + 8 <= size && chunks.size() < kMostChunks;) {
    const std::string head = bytes_at(file, at, 8);
    Chunk chunk{.name = head.substr(0, 4), .start = at + 8, .size = little_endian(head, 4)};
    const std::uint64_t left = size - chunk.start;
    if (chunk.name == "data") {
      // RF64 has the real size in its ds64 chunk. If the size was left open, the audio runs to the
      // end of the file. If whole multiples of 4 GB follow it, the size has overflowed.
      if (is_rf64) chunk.size = little_endian(header, 28, 8);
      if (chunk.size == 0 || (chunk.size == kWrap - 1 && !is_rf64)) chunk.size = left;
      if (chunk.size < left) chunk.size += (left - chunk.size) / kWrap * kWrap;
    }
    if (chunk.size > left && chunk.name != "data") break;
    chunks.push_back(chunk);
    at = chunk.start + std::min(chunk.size + chunk.size % 2, left);
  }
  return chunks;
}

ContainerFacts ContainerFacts::of(std::istream& file, std::uint64_t size) {
  ContainerFacts facts{.link_borders = {0}, .leading_tag_bytes = after_leading_tags(file)};
  const std::string header = bytes_at(file, 0, 8);
  if (header.starts_with("OggS")) walk_ogg_pages(file, size, facts);
  // AIFF and big-endian WAV state the size of the file in their header.
  if (header.starts_with("FORM") || header.starts_with("RIFX")) {
    const std::uint64_t stated = GUINT32_SWAP_LE_BE(static_cast<guint32>(little_endian(header, 4)));
    facts.is_cut_off = stated > size && stated < kUnknownSize;
  }
  // An MPEG transport stream consists of packets of one size, each of which begins with a G.
  constexpr std::size_t kTransportPacketBytes = 188;
  if (header.starts_with('G') && bytes_at(file, kTransportPacketBytes, 1) == "G")
    facts.is_cut_off = size % kTransportPacketBytes != 0;
  // FLAC, MP3 and ADTS have no container that would mark the end of the audio.
  const bool is_bare =
      header.starts_with("fLaC") || header.starts_with("ID3") || header.starts_with('\xFF');
  std::uint64_t end = is_bare ? before_trailing_tags(file, size) : size;
  for (const Chunk& chunk : chunks_of(file, size)) {
    if (chunk.name != "data") continue;
    // The placeholders of SoX and other programs lie a little under 2 GB or a little under 4 GB.
    const bool is_unknown = chunk.size < kWrap && chunk.size % (kWrap / 2) >= kUnknownSize;
    facts.is_cut_off = chunk.size > size - chunk.start && !is_unknown;
    facts.has_wrapped_size = chunk.size >= kWrap && header.starts_with("RIFF");
    if (facts.has_wrapped_size) end = chunk.start + chunk.size;
  }
  facts.link_borders.push_back(end);
  return facts;
}

}  // namespace hpshift::tool
