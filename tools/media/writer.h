// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "media/tags.h"
#include "media/tracks.h"

namespace hpshift::tool {

/// Encodes audio into a file, beside the tracks and the tags that come over from the source. Its
/// own failures are WriteFailures.
class Writer {
 public:
  Writer(const Path& path, const Encoding& encoding, const Decoder& source, Tags& tags,
         double tempo, Remarks& remarks);

  /// See TrackCopier.
  std::optional<double> origin_seconds() const { return copier_.origin_seconds(); }
  void write(const std::vector<float>& samples);
  /// Ends the file and reads it back. Throws unless it holds what was written.
  void finish(Remarks& remarks);

  bool has_clipped() const { return clipped_; }

 private:
  void encode(std::span<float> samples);
  void send(const AVFrame* frame);
  void mark_padding(AVPacket& packet);
  void read_back(Remarks& remarks) const;

  Path path_;
  const Encoding& encoding_;
  Tags& tags_;
  av::Owned<AVFormatContext> file_;
  av::Owned<AVCodecContext> encoder_;
  /// The audio comes before the copied tracks, so that it stays the first of its kind.
  AVStream* audio_;
  TrackCopier copier_;
  bool is_rotated_;
  av::Owned<SwrContext> converter_;
  std::vector<float> waiting_;
  std::int64_t frames_ = 0;
  std::int64_t packets_ = 0;
  /// What the packets so far decode to, for the codecs whose padding is marked here.
  std::optional<std::int64_t> coded_frames_;
  av::Owned<AVVorbisParseContext> vorbis_;
  bool clipped_ = false;
};

}  // namespace hpshift::tool
