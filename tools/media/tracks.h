// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <map>

#include "media/encoding.h"

namespace hpshift::tool {

/// Copies the tracks that the effect does not process (video, subtitles, further audio) from the
/// source to the output, without decoding them. For a change of tempo it scales their timestamps.
class TrackCopier {
 public:
  /// Adds a stream to `file` for each track that can be copied, and a remark about the others.
  /// Throws a Failure if the format is one for video but cannot take the source's video.
  TrackCopier(const Decoder& source, const Container& container, double tempo,
              AVFormatContext& file, Remarks& remarks);

  /// The time in the source at which the output begins: the start of the video or of the audio,
  /// whichever is earlier. Nothing if no track is copied.
  std::optional<double> origin_seconds() const { return origin_seconds_; }
  /// Copies packets until it reaches this time in the output. Call it as the audio is written, so
  /// that the tracks are interleaved.
  void copy_until(double seconds);
  /// Whether any subtitle had times within its text, as for karaoke. Those are not scaled, and so
  /// are wrong at the new tempo.
  bool has_stale_times() const { return has_stale_times_; }

  /// Whether a file's video is marked to be shown rotated. Some formats cannot store that mark.
  static bool has_rotation(const Decoder& file);

 private:
  struct Track {
    /// The track in the output.
    AVStream* stream;
    /// The unit of the track's timestamps in the source.
    AVRational source_base;
    /// The duration of one video frame in the source.
    double frame_seconds;
    /// How long before it is shown the first video frame has to be decoded, because of B-frames.
    double lead_seconds;
    std::optional<std::int64_t> last_dts{};
  };

  void add(const AVStream& from);
  void copy(AVPacket& packet, Track& track);

  AVFormatContext& file_;
  double tempo_;
  std::optional<double> origin_seconds_;
  /// By stream index in the source.
  std::map<int, Track> tracks_;
  /// A second reader of the source. With only one, video packets would pile up in memory wherever
  /// the audio has a long gap.
  std::optional<Decoder> source_;
  double copied_seconds_ = 0;
  bool has_stale_times_ = false;
};

}  // namespace hpshift::tool
