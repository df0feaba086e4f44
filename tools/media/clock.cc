// SPDX-License-Identifier: GPL-2.0-or-later

#include "media/clock.h"

namespace hpshift::tool {
namespace {

/// A step back of more than the first, or on by more than the second, is a new clock and no gap.
constexpr double kLongestOverlapSeconds = 0.5;
constexpr double kLongestGapSeconds = 600;

}  // namespace

void Clock::retime(AVPacket& packet, const AVFormatContext& file) {
  const AVStream& stream = *file.streams[packet.stream_index];
  // In other formats a picture may well stand still for so long.
  const bool may_leap = (file.iformat->flags & AVFMT_TS_DISCONT) != 0 || !av::is_video(stream);
  const double tick = av_q2d(stream.time_base);
  double offset = offset_seconds_;
  // Subtitles come too seldom to tell.
  if (packet.dts != AV_NOPTS_VALUE &&
      (av::is_video(stream) || stream.codecpar->codec_type == AVMEDIA_TYPE_AUDIO)) {
    const double seconds = static_cast<double>(packet.dts) * tick;
    Track& track = tracks_.try_emplace(stream.index, Track{seconds + offset, offset}).first->second;
    const auto runs_on = [&](double with_offset) {
      const double step = seconds + with_offset - track.next_seconds;
      return step > -kLongestOverlapSeconds && (step < kLongestGapSeconds || !may_leap);
    };
    if (!runs_on(track.offset_seconds)) {
      if (!runs_on(offset_seconds_)) offset_seconds_ = track.next_seconds - seconds;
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
