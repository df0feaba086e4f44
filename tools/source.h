#pragma once

#include "files.h"

namespace hpshift::tool {

/// What a file holds, and of its audio the first track.
struct Source {
  /// Throws if it has no audio that can be decoded.
  static Source discover(const Path& path);

  int rate = 0;
  int channels = 0;
  /// Its channels have places, so they can be mixed down.
  bool is_placed = false;
  /// The media type of the codec, and whether that loses nothing.
  std::string codec;
  bool is_lossless = false;
  /// These two mean something only if it does, and the third only if not.
  int depth = 16;
  bool is_float = false;
  double bits_per_second = 0;

  /// 0 if it does not say.
  double seconds = 0;
  /// A WAV file is shorter than its header says.
  bool is_cut_off = false;

  bool has_video = false;
  /// Further audio, and subtitles.
  std::size_t other_tracks = 0;
  Owned<GstTagList> tags;
  Owned<GstToc> toc;
};

}  // namespace hpshift::tool
