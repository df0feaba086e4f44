// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "system/files.h"

namespace hpshift::tool {

/// What the container's own structure (Ogg pages, RIFF chunks, ID3 tags) says about a file. These
/// are facts that libavformat does not report, so they are read from the bytes directly.
struct ContainerFacts {
  /// Examines a file of `size` bytes.
  static ContainerFacts of(std::istream& file, std::uint64_t size);

  /// The byte offset at which each link of a chained Ogg file begins, and then the offset at which
  /// the last one ends. Any other file is one link, which may end before the file's trailing tags.
  std::vector<std::uint64_t> link_borders;
  /// The size of the ID3v2 tags in front of the audio.
  std::uint64_t leading_tag_bytes = 0;
  /// The file ends sooner than its structure says it should.
  bool is_cut_off = false;
  /// A page of an Ogg file fails its checksum.
  bool has_bad_page = false;
  /// The file is a plain WAV of more than 4 GB, so that its 32-bit size fields have overflowed.
  bool has_wrapped_size = false;
};

/// Where one chunk of a WAV file is.
struct Chunk {
  /// Four characters, such as "data" or "cue ".
  std::string name;
  /// The offset of the chunk's body, after its header of eight bytes.
  std::uint64_t start;
  std::uint64_t size;
};

/// The chunks of a WAV or RF64 file of `size` bytes, or none for any other file. The size of the
/// "data" chunk is corrected if the file leaves it open or it has overflowed.
std::vector<Chunk> chunks_of(std::istream& file, std::uint64_t size);

/// Reads an unsigned little-endian number of `count` bytes. Bytes beyond the end count as 0.
std::uint64_t little_endian(std::string_view bytes, std::size_t at, std::size_t count = 4);

}  // namespace hpshift::tool
