// SPDX-License-Identifier: GPL-2.0-or-later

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

/// Brings what a decoder gives to one layout, however that changes on the way.
class Reader {
 public:
  /// Gaps in the file's times become silence. With `origin_seconds`, the audio begins there, and
  /// keeps to those times closely enough for a picture.
  Reader(Decoder& decoder, Layout layout, std::optional<double> origin_seconds = {})
      : decoder_(decoder),
        layout_(layout),
        keeps_sync_(origin_seconds.has_value()),
        origin_seconds_(origin_seconds ? origin_seconds : decoder.frame_seconds()),
        widest_(Layout::of(*decoder.frame())) {}

  /// Interleaved samples, or nothing once there are no more.
  std::optional<std::vector<float>> read(std::size_t least_frames);
  /// The highest rate and the most channels that the file has had so far.
  Layout widest() const { return widest_; }
  double seconds() const { return static_cast<double>(frames_) / layout_.rate; }

 private:
  double gap_seconds() const;
  void convert(const AVFrame* frame, std::vector<float>& samples);
  void adapt(const AVFrame& frame, std::vector<float>& samples);

  Decoder& decoder_;
  Layout layout_;
  bool keeps_sync_;
  std::optional<double> origin_seconds_;
  Layout widest_;
  std::size_t frames_ = 0;
  bool is_in_gap_ = true;
  av::Owned<SwrContext> converter_;
  Layout converted_layout_{};
  int converted_format_ = -1;
};

}  // namespace hpshift::tool
