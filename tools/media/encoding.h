// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "media/reader.h"

namespace hpshift::tool {

enum class Codec { kPcm, kFlac, kVorbis, kOpus, kMp3, kAac, kAlac, kWavPack };

/// A kind of file that can be written.
struct Container {
  enum class Family { kWav, kFlac, kOgg, kMp3, kMp4, kMatroska, kAiff, kAdts, kWavPack };

  /// By the ending of a name, in any case. Null, or for the second a failure, if there is none.
  static const Container* find(const Path& path);
  static const Container& of(const Path& path);

  av::Owned<AVFormatContext> make_file() const;

  const char* ending;
  Codec codec;
  const char* muxer;
  Family family;
  bool holds_video = false;
};

/// How to write a source's audio so that as little changes as the format allows.
class Encoding {
 public:
  /// Throws if the format cannot hold it. `widest` is the source's layout, and `kbits` is the bit
  /// rate that is asked for, or 0.
  Encoding(const Container& container, const Decoder& source, Layout widest, double kbits,
           Remarks& remarks);

  const Container& container() const { return container_; }
  Codec codec() const { return codec_; }
  /// What the effect is to work on: its limiter has to come after any mixing or resampling.
  Layout layout() const { return layout_; }
  /// Lossy codecs overshoot, and need more room.
  double ceiling_db() const { return depth_ == 0 ? -2 : -1; }
  /// The bits of a sample, or 0 for a lossy codec.
  int depth() const { return depth_; }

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
