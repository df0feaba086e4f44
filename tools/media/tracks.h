// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <map>

#include "media/encoding.h"

namespace hpshift::tool {

/// Copies the picture, the subtitles and further audio without decoding them, at a new tempo.
class TrackCopier {
 public:
  /// Adds a stream to `file` for each track that it can take. Throws if it cannot take the picture.
  TrackCopier(const Decoder& source, const Container& container, double tempo,
              AVFormatContext& file, Remarks& remarks);

  /// The time in the source at which the output begins. Nothing if no track is copied.
  std::optional<double> origin_seconds() const { return origin_seconds_; }
  /// Copies what comes before this time of the output.
  void copy_until(double seconds);
  /// Some subtitles have had times inside them, which keep the old tempo.
  bool has_stale_times() const { return has_stale_times_; }

  /// Some formats cannot say how a picture is to be turned.
  static bool has_rotation(const Decoder& file);

 private:
  struct Track {
    AVStream* stream;
    AVRational source_base;
    /// How long a frame lasts, and how long before it is shown the first is decoded.
    double frame_seconds;
    double lead_seconds;
    std::optional<std::int64_t> last_dts{};
  };

  void add(const AVStream& from);
  void copy(AVPacket& packet, Track& track);

  AVFormatContext& file_;
  double tempo_;
  std::optional<double> origin_seconds_;
  std::map<int, Track> tracks_;
  /// It reads the file for itself, so nothing piles up while the sound is absent.
  std::optional<Decoder> source_;
  double copied_seconds_ = 0;
  bool has_stale_times_ = false;
};

}  // namespace hpshift::tool
