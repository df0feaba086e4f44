// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavcodec/vorbis_parser.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
#include <libswresample/swresample.h>
}

#include "system/files.h"

/// Small helpers for FFmpeg's C libraries: smart pointers, and exceptions for error codes.
namespace hpshift::tool::av {

/// The deleter of Owned.
struct Free {
  void operator()(AVCodecContext* codec) const { avcodec_free_context(&codec); }
  void operator()(AVFrame* frame) const { av_frame_free(&frame); }
  void operator()(AVPacket* packet) const { av_packet_free(&packet); }
  void operator()(SwrContext* converter) const { swr_free(&converter); }
  void operator()(AVVorbisParseContext* parser) const { av_vorbis_parse_free(&parser); }
  void operator()(AVIOContext* io) const {
    av_free(io->buffer);
    avio_context_free(&io);
  }
  /// One type serves for input and for output files, but they are closed differently.
  void operator()(AVFormatContext* format) const {
    if (format->iformat != nullptr) return avformat_close_input(&format);
    avio_closep(&format->pb);
    avformat_free_context(format);
  }
};

template <class T>
using Owned = std::unique_ptr<T, Free>;

/// Throws FFmpeg's description of `result` if it is an error code, and otherwise returns it.
template <class Thrown = Failure>
int check(int result) {
  if (result >= 0) return result;
  std::array<char, AV_ERROR_MAX_STRING_SIZE> text{};
  av_strerror(result, text.data(), text.size());
  throw Thrown(text.data());
}

/// A channel layout with the loudspeaker positions in `mask`. A mask of 0 leaves them unspecified.
inline AVChannelLayout layout_of(int channels, std::uint64_t mask) {
  AVChannelLayout layout{};
  layout.order = mask != 0 ? AV_CHANNEL_ORDER_NATIVE : AV_CHANNEL_ORDER_UNSPEC;
  layout.nb_channels = channels;
  layout.u.mask = mask;
  return layout;
}

/// The value of a metadata tag, or an empty string if there is none.
inline std::string entry(const AVDictionary* metadata, const char* key) {
  const AVDictionaryEntry* found = av_dict_get(metadata, key, nullptr, 0);
  return found != nullptr ? found->value : "";
}

/// A packet's "skip samples" side data, which is added if the packet has none. It begins with two
/// little-endian numbers of 32 bits: the sample frames to drop from the start of the decoded
/// packet, and those to drop from its end.
inline std::uint8_t* skip_data(AVPacket& packet) {
  constexpr std::size_t kSkipBytes = 10;
  std::uint8_t* skip = av_packet_get_side_data(&packet, AV_PKT_DATA_SKIP_SAMPLES, nullptr);
  return skip != nullptr ? skip
                         : av_packet_new_side_data(&packet, AV_PKT_DATA_SKIP_SAMPLES, kSkipBytes);
}

/// FFmpeg presents cover art as a video stream of one picture.
inline bool is_cover(const AVStream& stream) {
  return (stream.disposition & AV_DISPOSITION_ATTACHED_PIC) != 0;
}

inline bool is_video(const AVStream& stream) {
  return stream.codecpar->codec_type == AVMEDIA_TYPE_VIDEO && !is_cover(stream);
}

}  // namespace hpshift::tool::av
