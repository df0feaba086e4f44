// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "media/tags.h"
#include "media/tracks.h"

namespace hpshift::tool {

/// Writes the output file. Interleaved floats go in, and are encoded as an Encoding says. The
/// source's other tracks and its tags are copied into the same file. At the end the file is decoded
/// again, to verify it. Whatever goes wrong with the output is thrown as a WriteFailure.
class Writer {
 public:
  /// Opens the file and writes its header. `tempo` is the factor by which the copied tracks are
  /// sped up.
  Writer(const Path& path, const Encoding& encoding, const Decoder& source, Tags& tags,
         double tempo, Remarks& remarks);

  /// The time in the source at which the audio has to begin, to be in sync with the copied tracks.
  /// Nothing if no track is copied.
  std::optional<double> origin_seconds() const { return copier_.origin_seconds(); }
  /// Takes any number of interleaved sample frames.
  void write(const std::vector<float>& samples);
  /// Completes the file, adds its tags, and reads it back. Throws unless it decodes without damage
  /// to as many sample frames as were written.
  void finish(Remarks& remarks);

  /// Whether any sample has been beyond full scale.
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
  /// The processed track. It is declared before `copier_`, so that it is added first and stays the
  /// first audio track.
  AVStream* audio_;
  TrackCopier copier_;
  /// The source's video is marked to be shown rotated, as a phone's often is.
  bool is_rotated_;
  /// Converts floats to the encoder's sample format. It does not resample.
  av::Owned<SwrContext> converter_;
  /// The samples that do not yet fill one of the encoder's blocks.
  std::vector<float> pending_samples_;
  /// The sample frames that have been given to the encoder.
  std::int64_t encoded_frames_ = 0;
  std::int64_t packets_ = 0;
  /// For Vorbis and MP3: the sample frames that the packets so far would decode to, with any
  /// padding but without the encoder's delay.
  std::optional<std::int64_t> decodable_frames_;
  /// Tells the length of each Vorbis packet. Null for other codecs.
  av::Owned<AVVorbisParseContext> vorbis_;
  bool clipped_ = false;
};

}  // namespace hpshift::tool
