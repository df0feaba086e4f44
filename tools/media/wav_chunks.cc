// SPDX-License-Identifier: GPL-2.0-or-later

#include "media/wav_chunks.h"

#include <infotag.h>

namespace hpshift::tool {
namespace {

/// A number as `count` little-endian bytes.
std::string bytes_of(std::uint64_t number, std::size_t count = 4) {
  std::string bytes;
  for (; count > 0; --count, number >>= 8) bytes += static_cast<char>(number);
  return bytes;
}

/// A whole RIFF chunk: its name, its size, and its body padded to an even length.
std::string chunk(const std::string& name, const std::string& body) {
  return name + bytes_of(body.size()) + body + std::string(body.size() % 2, '\0');
}

/// Corrects the fields of a chunk that count samples. Positions within the audio are multiplied by
/// `length_ratio`, the output's sample frames for each of the source's. Fields that depend only on
/// the sample rate go by `rate_ratio`, the output's rate over the source's.
void retime(const std::string& name, std::string& body, double length_ratio, double rate_ratio) {
  const auto scale = [&](std::size_t at, double ratio, std::size_t count = 4) {
    if (at + count > body.size() || ratio == 1) return;
    const double number =
        std::min(static_cast<double>(little_endian(body, at, count)) * ratio, 9e18);
    body.replace(at, count, bytes_of(static_cast<std::uint64_t>(std::llround(number)), count));
  };
  // The size of a cue point, and also that of a sampler loop.
  constexpr std::size_t kEntryBytes = 24;
  if (name == "cue ") {
    // Each cue point has its position twice: in the order of play, and in the data chunk.
    for (std::size_t at = 4; at < body.size(); at += kEntryBytes) {
      for (const std::size_t field : {4, 20}) scale(at + field, length_ratio);
    }
  } else if (name == "smpl") {
    // The sample period in nanoseconds, and then the start and the end of each loop.
    scale(8, 1 / rate_ratio);
    for (std::size_t loop = 0; loop < std::min(little_endian(body, 28), std::uint64_t{body.size()});
         ++loop) {
      for (const std::size_t field : {8, 12}) scale(36 + loop * kEntryBytes + field, length_ratio);
    }
  } else if (name == "LIST" && body.starts_with("adtl")) {
    // An ltxt entry gives the length of the region that begins at a cue point.
    for (std::size_t at = 4; at + 8 < body.size();
         at += 8 + (little_endian(body, at + 4) + 1) / 2 * 2) {
      if (body.compare(at, 4, "ltxt") == 0) scale(at + 12, length_ratio);
    }
  } else if (name == "bext") {
    // The timestamp of a Broadcast WAV counts samples since midnight.
    scale(338, rate_ratio, 8);
    // From version 2 on, the chunk has five loudness figures. They no longer hold, and 0x7FFF means
    // "not known".
    constexpr std::size_t kLoudnessAt = 412;
    if (little_endian(body, 346, 2) >= 2 && body.size() >= kLoudnessAt + 10)
      body.replace(kLoudnessAt, 10, "\xFF\x7F\xFF\x7F\xFF\x7F\xFF\x7F\xFF\x7F");
  }
}

/// The metadata chunks of a source that is a WAV, retimed for the output.
std::string copied_chunks(const SourceTags& source, int rate) {
  constexpr std::uint64_t kLargestBytes = 64 << 20;
  std::ifstream file(source.path, std::ios::binary);
  const double rate_ratio = static_cast<double>(rate) / source.rate;
  std::string chunks;
  for (const Chunk& each : source.wav_chunks) {
    // Stray bytes after the audio can look like a chunk, but seldom with a printable name.
    if (each.name == "data" || each.size > kLargestBytes || !matches(each.name, "^[ -~]{4}$"))
      continue;
    std::string body = bytes_at(file, each.start, each.size);
    retime(each.name, body, rate_ratio / source.change.tempo, rate_ratio);
    chunks += chunk(each.name, body);
  }
  return chunks;
}

/// New chunks for a source that is no WAV: an INFO list, and a labelled cue point for each chapter.
std::string chunks_from_tags(const SourceTags& source, int rate) {
  TagLib::RIFF::Info::Tag info;
  info.setProperties(source.properties);
  const TagLib::ByteVector fields = info.render();
  std::string chunks = fields.isEmpty() ? "" : chunk("LIST", {fields.data(), fields.size()});
  if (source.chapters.empty()) return chunks;
  std::string cues = bytes_of(source.chapters.size());
  std::string labels = "adtl";
  for (std::uint64_t number = 0; const Chapter& chapter : source.chapters) {
    const std::string frame = bytes_of(static_cast<std::uint64_t>(chapter.start_ms * rate / 1000));
    cues.append(bytes_of(++number)).append(frame).append("data").append(8, '\0').append(frame);
    labels += chunk("labl", bytes_of(number) + chapter.title + '\0');
  }
  return chunks + chunk("cue ", cues) + chunk("LIST", labels);
}

}  // namespace

void append_wav_chunks(const Path& path, const SourceTags& source, int rate,
                       const TagLib::ByteVector& id3) {
  std::string chunks =
      source.wav_chunks.empty() ? chunks_from_tags(source, rate) : copied_chunks(source, rate);
  if (!id3.isEmpty()) chunks += chunk("id3 ", {id3.data(), id3.size()});
  if (chunks.empty()) return;
  const std::uint64_t size = std::filesystem::file_size(path) + chunks.size() - 8;
  std::fstream file(path, std::ios::binary | std::ios::in | std::ios::out);
  const bool is_rf64 = bytes_at(file, 0, 4) == "RF64";
  if (!is_rf64 && size > UINT32_MAX) throw WriteFailure("its tags would take it over 4 GB");
  // Update the size of the file, which RF64 keeps in its ds64 chunk.
  file.seekp(is_rf64 ? 20 : 4) << bytes_of(size, is_rf64 ? 8 : 4);
  if (!(file.seekp(0, std::ios::end) << chunks).flush()) throw WriteFailure(g_strerror(errno));
}

}  // namespace hpshift::tool
