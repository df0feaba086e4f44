// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "media/decoder.h"

namespace hpshift::tool {

/// The sample rate and the channels of some audio.
struct Layout {
  int rate;
  int channels;
  /// The loudspeaker positions, as FFmpeg's AV_CH_ bits. 0 if they are not specified.
  std::uint64_t mask;

  static Layout of(const AVFrame& frame);
  /// This layout with its sample rate clamped to the range that the effect accepts. Throws a
  /// Failure if it has more channels than the effect accepts.
  Layout workable() const;
  bool operator==(const Layout&) const = default;
};

/// Turns a Decoder's blocks into one continuous stream of interleaved floats in a fixed Layout. It
/// resamples and remixes as needed, also if the file changes its sample rate or channels on the
/// way. Where the file's timestamps have a gap, it inserts silence.
class Reader {
 public:
  /// `origin_seconds` is for audio that has to stay in sync with other tracks, such as video. The
  /// stream then begins at that time of the file, smaller gaps are filled too, and blocks that
  /// overlap earlier ones are dropped.
  Reader(Decoder& decoder, Layout layout, std::optional<double> origin_seconds = {})
      : decoder_(decoder),
        layout_(layout),
        keeps_sync_(origin_seconds.has_value()),
        origin_seconds_(origin_seconds ? origin_seconds : decoder.frame_timestamp_seconds()),
        widest_(Layout::of(*decoder.frame())) {}

  /// The next `least_frames` sample frames or somewhat more, and fewer at the end of the file.
  /// After that it returns nothing.
  std::optional<std::vector<float>> read(std::size_t least_frames);
  /// The highest sample rate and the most channels that the file has had so far.
  Layout widest() const { return widest_; }
  /// The duration of all that has been read.
  double seconds() const { return static_cast<double>(frames_) / layout_.rate; }

 private:
  double gap_seconds() const;
  void convert(const AVFrame* frame, std::vector<float>& samples);
  void match_converter_to(const AVFrame& frame, std::vector<float>& samples);

  Decoder& decoder_;
  Layout layout_;
  bool keeps_sync_;
  /// The timestamp in the file that the first sample frame stands for.
  std::optional<double> origin_seconds_;
  Layout widest_;
  std::size_t frames_ = 0;
  /// Silence is being inserted, and goes on until the gap is closed. It is true at first, so that
  /// even a short gap after the origin is filled.
  bool is_in_gap_ = true;
  av::Owned<SwrContext> converter_;
  /// The input layout that `converter_` is set up for.
  Layout converted_layout_{};
  /// The input sample format that `converter_` is set up for.
  int converted_format_ = -1;
};

}  // namespace hpshift::tool
