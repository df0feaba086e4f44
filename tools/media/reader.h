#pragma once

#include "media/decoder.h"

namespace hpshift::tool {

/// The rate and the channels of some audio.
struct Layout {
  int rate;
  int channels;
  /// The places of the channels, or 0 if they have none.
  std::uint64_t mask;

  static Layout of(const AVFrame& frame);
  /// The same, at a rate that the effect takes. Throws if there are too many channels.
  Layout workable() const;
  bool operator==(const Layout&) const = default;
};

/// A piece of a file: interleaved samples, and the packets of other tracks that came with them.
struct Piece {
  std::vector<float> samples;
  std::vector<av::Owned<AVPacket>> packets;
};

/// Brings what a decoder gives to one layout, however that changes on the way.
class Reader {
 public:
  /// With `origin_seconds`, the audio keeps to the file's times from there: gaps become silence.
  Reader(Decoder& decoder, Layout layout, std::optional<double> origin_seconds = {})
      : decoder_(decoder), layout_(layout), origin_seconds_(origin_seconds) {}

  /// Nothing once there is no more.
  std::optional<Piece> read(std::size_t least_frames);
  double seconds() const { return static_cast<double>(frames_) / layout_.rate; }

 private:
  std::size_t frames_missing() const;
  void convert(const AVFrame* frame, std::vector<float>& samples);
  void adapt(const AVFrame& frame, std::vector<float>& samples);

  Decoder& decoder_;
  Layout layout_;
  std::optional<double> origin_seconds_;
  std::size_t frames_ = 0;
  av::Owned<SwrContext> converter_;
  Layout converted_layout_{};
  int converted_format_ = -1;
};

}  // namespace hpshift::tool
