// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "system/files.h"

namespace hpshift::tool {

/// What the outermost framing of a file tells, and libavformat does not.
struct FileFraming {
  static FileFraming of(std::istream& file, std::uint64_t size);

  /// Where each link of a chained Ogg begins, and where the last one ends. Any other file is one
  /// link.
  std::vector<std::uint64_t> borders;
  /// The length of the ID3 tags in front of the audio.
  std::uint64_t leading_tag_bytes = 0;
  bool is_cut_off = false;
  /// A page of an Ogg file fails its checksum.
  bool has_bad_page = false;
  /// It is a WAV of more than 4 GB, whose sizes have wrapped.
  bool has_wrapped = false;
};

/// A chunk of a WAV file.
struct Chunk {
  std::string name;
  std::uint64_t start;
  std::uint64_t size;
};

/// Those of a RIFF or RF64 file, with the true size of its audio. None for any other file.
std::vector<Chunk> chunks_of(std::istream& file, std::uint64_t size);

/// The number in `count` bytes, with the lowest first. Bytes beyond the end count as 0.
std::uint64_t little_endian(std::string_view bytes, std::size_t at, std::size_t count = 4);

}  // namespace hpshift::tool
