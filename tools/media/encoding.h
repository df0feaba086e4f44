// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "media/reader.h"

namespace hpshift::tool {

enum class Codec { kPcm, kFlac, kVorbis, kOpus, kMp3, kAac, kAlac, kWavPack };

/// A file format that the command can write. There is one for each file name ending.
struct Container {
  /// Formats of one family store their tags in the same way.
  enum class Family { kWav, kFlac, kOgg, kMp3, kMp4, kMatroska, kAiff, kAdts, kWavPack };

  /// The format that the ending of a name stands for, in upper or lower case. Null if there is
  /// none.
  static const Container* find(const Path& path);
  /// Like find(), but throws a Failure that lists the endings if there is none.
  static const Container& of(const Path& path);

  /// A new FFmpeg muxer for this format, with no tracks and no file yet.
  av::Owned<AVFormatContext> make_file() const;

  const char* ending;
  /// The usual codec. In MP4 and Matroska, Encoding may choose another to suit the source.
  Codec codec;
  /// FFmpeg's name for the muxer.
  const char* muxer;
  Family family;
  bool holds_video = false;
};

/// Chooses how the output is encoded. The source and the output's format go in. Out come the codec,
/// the sample rate, the channels, and the bit depth or bit rate, all as near to the source's as the
/// format allows.
class Encoding {
 public:
  /// `widest` is the source's layout, and `kbits` is the bit rate that the user has asked for in
  /// kb/s, or 0. Each departure from the source is added to `remarks`. Throws a Failure if the
  /// format cannot hold the source's channels.
  Encoding(const Container& container, const Decoder& source, Layout widest, double kbits,
           Remarks& remarks);

  const Container& container() const { return container_; }
  Codec codec() const { return codec_; }
  /// The layout of the output. The effect runs in this layout too, since mixing down or resampling
  /// after its limiter could raise the peaks again.
  Layout layout() const { return layout_; }
  /// The limiter's default ceiling, in dBTP. Lossy codecs overshoot, and so get more headroom.
  double ceiling_db() const { return depth_ == 0 ? -2 : -1; }
  /// The bits per sample, or 0 for a lossy codec.
  int depth() const { return depth_; }

  /// Opens FFmpeg's encoder. `global_header` is for containers that keep the codec's setup data in
  /// their own header. Throws a WriteFailure if the encoder is missing or refuses the layout.
  av::Owned<AVCodecContext> open_encoder(bool global_header) const;

 private:
  void choose_layout(Layout source, Remarks& remarks);
  void choose_depth(const Decoder& source, Remarks& remarks);
  void choose_bit_rate(const Decoder& source, double asked, Remarks& remarks);

  const Container& container_;
  Codec codec_;
  Layout layout_{};
  int depth_ = 0;
  bool is_float_ = false;
  int kbits_per_second_ = 0;
};

}  // namespace hpshift::tool
