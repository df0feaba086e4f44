// SPDX-License-Identifier: GPL-2.0-or-later

#include "media/tracks.h"

#include <algorithm>
#include <utility>

extern "C" {
#include <libavutil/display.h>
}

namespace hpshift::tool {
namespace {

/// A stream's side data, such as its rotation. From FFmpeg 6.1 on it is part of the codec
/// parameters, and is copied along with them.
std::span<const AVPacketSideData> side_data_of(const AVStream& stream) {
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 31, 100)
  return {stream.codecpar->coded_side_data,
          static_cast<std::size_t>(stream.codecpar->nb_coded_side_data)};
#else
  return {stream.side_data, static_cast<std::size_t>(stream.nb_side_data)};
#endif
}

/// Adds a stream to `file` that has the codec parameters of `from`.
AVStream& add_stream_like(const AVStream& from, AVFormatContext& file) {
  AVStream& to = *avformat_new_stream(&file, nullptr);
  av::check(avcodec_parameters_copy(to.codecpar, from.codecpar));
  // The codec tag (FourCC) is kept if the output's format knows it. Apple's players accept HEVC
  // only with the tag of their own files, which is not the one that FFmpeg would choose.
  const bool keeps_tag =
      av_codec_get_id(file.oformat->codec_tag, from.codecpar->codec_tag) == from.codecpar->codec_id;
  if (!keeps_tag) to.codecpar->codec_tag = 0;
  to.time_base = from.time_base;
  return to;
}

/// Whether a format can hold a track. A muxer's own list of codecs has errors in both directions,
/// so this tries it out, by writing a header into memory.
bool can_hold(const Container& container, const AVStream& stream) {
  if (stream.codecpar->codec_type == AVMEDIA_TYPE_DATA) return false;
  if (stream.codecpar->codec_type == AVMEDIA_TYPE_ATTACHMENT)
    return container.muxer == std::string_view("matroska");
  const av::Owned<AVFormatContext> trial = container.make_file();
  add_stream_like(stream, *trial);
  av::check(avio_open_dyn_buf(&trial->pb));
  const bool begins = avformat_write_header(trial.get(), nullptr) >= 0;
  std::uint8_t* bytes = nullptr;
  avio_close_dyn_buf(std::exchange(trial->pb, nullptr), &bytes);
  av_free(bytes);
  return begins;
}

}  // namespace

TrackCopier::TrackCopier(const Decoder& source, const Container& container, double tempo,
                         AVFormatContext& file, Remarks& remarks)
    : file_(file), tempo_(tempo) {
  int left_out = 0;
  for (const AVStream* stream : source.streams()) {
    const AVCodecParameters& track = *stream->codecpar;
    // An MP4 stores its chapters as a text track. Tags carries them over.
    const bool is_chapters =
        track.codec_type == AVMEDIA_TYPE_DATA && track.codec_tag == MKTAG('t', 'e', 'x', 't');
    if (stream == &source.audio() || av::is_cover(*stream) || is_chapters) continue;
    const bool fits = container.holds_video && source.links() == 1 && can_hold(container, *stream);
    // Scaling timestamps does not change the tempo of audio, nor that of Theora video, whose frame
    // rate is in its own header.
    const bool can_follow_tempo = tempo == 1 || (track.codec_type != AVMEDIA_TYPE_AUDIO &&
                                                 track.codec_id != AV_CODEC_ID_THEORA);
    if (fits && can_follow_tempo) {
      add(*stream);
    } else if (!av::is_video(*stream)) {
      ++left_out;
    } else if (!container.holds_video) {
      remarks.emplace_back("the picture is left out");
    } else {
      throw Failure(fits ? "a Theora picture cannot be copied at another tempo"
                         : std::string("its picture (") + avcodec_get_name(track.codec_id) +
                               ") cannot be copied into this format");
    }
  }
  if (origin_seconds_) {
    origin_seconds_ = std::min(*origin_seconds_, source.frame_timestamp_seconds().value_or(0));
    source_.emplace(source.path(), false);
  }
  if (left_out > 0)
    remarks.push_back(left_out == 1 ? "a further track is left out"
                                    : std::to_string(left_out) + " further tracks are left out");
}

void TrackCopier::add(const AVStream& from) {
  AVStream* to = &add_stream_like(from, file_);
  to->disposition = from.disposition;
  to->sample_aspect_ratio = from.sample_aspect_ratio;
  to->avg_frame_rate = av_d2q(av_q2d(from.avg_frame_rate) * tempo_, 1 << 20);
  av_dict_copy(&to->metadata, from.metadata, 0);
  // Matroska's tag for the length of a track would be out of date.
  av_dict_set(&to->metadata, "DURATION", nullptr, 0);
#if LIBAVCODEC_VERSION_INT < AV_VERSION_INT(60, 31, 100)
  for (const AVPacketSideData& data : side_data_of(from))
    std::copy_n(data.data, data.size, av_stream_new_side_data(to, data.type, data.size));
#endif
  const double frame_seconds = from.avg_frame_rate.num > 0 ? 1 / av_q2d(from.avg_frame_rate) : 0;
  tracks_[from.index] = {.stream = to,
                         .source_base = from.time_base,
                         .frame_seconds = frame_seconds,
                         .lead_seconds = from.codecpar->video_delay * frame_seconds};
  const double start =
      from.start_time == AV_NOPTS_VALUE || from.codecpar->codec_type != AVMEDIA_TYPE_VIDEO
          ? HUGE_VAL
          : static_cast<double>(from.start_time) * av_q2d(from.time_base);
  origin_seconds_ = std::min(origin_seconds_.value_or(HUGE_VAL), start);
}

void TrackCopier::copy_until(double seconds) {
  while (source_ && copied_seconds_ < seconds) {
    const av::Owned<AVPacket> packet = source_->read_packet();
    if (!packet) return;
    if (const auto found = tracks_.find(packet->stream_index); found != tracks_.end())
      copy(*packet, found->second);
  }
}

/// Writes one packet, with its timestamps counted from the origin and divided by the tempo.
void TrackCopier::copy(AVPacket& packet, Track& track) {
  // The pattern finds the karaoke and animation codes of ASS, and the inline timestamps of WebVTT.
  if (tempo_ != 1 && track.stream->codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE)
    has_stale_times_ |= matches({packet.data, packet.data + packet.size},
                                R"(\\(k[fo]?\d|(t|move|fade?)\()|<[\d:]+\.\d+>)");
  const auto ticks = [&](double seconds) {
    return std::llround(seconds / tempo_ / av_q2d(track.stream->time_base));
  };
  const auto seconds = [&](std::int64_t time) {
    return static_cast<double>(time) * av_q2d(track.source_base);
  };
  for (std::int64_t* time : {&packet.pts, &packet.dts}) {
    if (*time != AV_NOPTS_VALUE) *time = ticks(seconds(*time) - *origin_seconds_);
  }
  packet.duration = ticks(seconds(packet.duration));
  // Matroska stores no decoding timestamps, and FFmpeg can work them out only after the first few
  // frames. For those they are estimated here.
  if (packet.dts == AV_NOPTS_VALUE) {
    const std::int64_t shown = packet.pts == AV_NOPTS_VALUE ? 0 : packet.pts;
    packet.dts = track.last_dts ? *track.last_dts + ticks(track.frame_seconds)
                                : shown - ticks(track.lead_seconds);
  }
  // Decoding timestamps must never fall, and most muxers want them to rise.
  const int least_step = (file_.oformat->flags & AVFMT_TS_NONSTRICT) != 0 ? 0 : 1;
  if (track.last_dts) packet.dts = std::max(packet.dts, *track.last_dts + least_step);
  packet.pts = std::max(packet.pts, packet.dts);
  track.last_dts = packet.dts;
  copied_seconds_ = static_cast<double>(packet.dts) * av_q2d(track.stream->time_base);
  packet.stream_index = track.stream->index;
  av::check<WriteFailure>(av_interleaved_write_frame(&file_, &packet));
}

bool TrackCopier::has_rotation(const Decoder& file) {
  const auto turns = [](const AVPacketSideData& data) {
    return data.type == AV_PKT_DATA_DISPLAYMATRIX &&
           av_display_rotation_get(reinterpret_cast<const std::int32_t*>(data.data)) != 0;
  };
  return std::ranges::any_of(file.streams(), [&](const AVStream* stream) {
    return std::ranges::any_of(side_data_of(*stream), turns);
  });
}

}  // namespace hpshift::tool
