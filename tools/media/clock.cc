// SPDX-License-Identifier: GPL-2.0-or-later

#include "media/clock.h"

namespace hpshift::tool {
namespace {

/// Timestamps that step back by more than this have been restarted. A smaller step is an overlap.
constexpr double kLongestOverlapSeconds = 0.5;
/// Timestamps that step ahead by more than this have been restarted. A smaller step is a gap in the
/// recording, and is kept.
constexpr double kLongestGapSeconds = 600;

}  // namespace

void ContinuousClock::retime(AVPacket& packet, const AVFormatContext& file) {
  const AVStream& stream = *file.streams[packet.stream_index];
  // A video may show one picture for longer than kLongestGapSeconds. So a step ahead in a video
  // track counts as a restart only in formats that are known for restarts, such as MPEG-TS.
  const bool may_jump_ahead =
      (file.iformat->flags & AVFMT_TS_DISCONT) != 0 || !av::is_video(stream);
  const double tick = av_q2d(stream.time_base);
  double offset = offset_seconds_;
  // Only audio and video are watched for restarts. Subtitles come too seldom, and just take the
  // latest offset.
  if (packet.dts != AV_NOPTS_VALUE &&
      (av::is_video(stream) || stream.codecpar->codec_type == AVMEDIA_TYPE_AUDIO)) {
    const double seconds = static_cast<double>(packet.dts) * tick;
    Track& track = tracks_.try_emplace(stream.index, Track{seconds + offset, offset}).first->second;
    const auto is_continuous = [&](double with_offset) {
      const double step = seconds + with_offset - track.next_seconds;
      return step > -kLongestOverlapSeconds && (step < kLongestGapSeconds || !may_jump_ahead);
    };
    if (!is_continuous(track.offset_seconds)) {
      // If another track has met this restart already, its offset is used, to keep the two in sync.
      if (!is_continuous(offset_seconds_)) offset_seconds_ = track.next_seconds - seconds;
      track.offset_seconds = offset_seconds_;
    }
    offset = track.offset_seconds;
    track.next_seconds = seconds + offset + static_cast<double>(packet.duration) * tick;
  }
  for (std::int64_t* time : {&packet.pts, &packet.dts}) {
    if (*time != AV_NOPTS_VALUE) *time += std::llround(offset / tick);
  }
}

}  // namespace hpshift::tool
