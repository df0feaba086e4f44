// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <deque>
#include <optional>
#include <span>
#include <utility>

#include "media/clock.h"
#include "media/framing.h"

namespace hpshift::tool {

/// Decodes the first audio track of a file, without the delay and the padding of its encoder.
class Decoder {
 public:
  /// Throws if it has no audio that can be decoded.
  explicit Decoder(const Path& path, bool decodes = true);
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;

  const Path& path() const { return path_; }
  /// These describe the link that is being read: at the start, the first.
  const AVFormatContext& file() const { return *file_; }
  const AVStream& audio() const { return *audio_; }
  std::span<AVStream* const> streams() const { return {file_->streams, file_->nb_streams}; }
  std::uint64_t link_bytes() const { return end_ - begin_; }
  std::size_t links() const { return framing_.borders.size() - 1; }

  /// Null once there is no more.
  const AVFrame* frame() const { return has_frame_ ? frame_.get() : nullptr; }
  /// Its time in the file, if that is known.
  std::optional<double> frame_seconds() const;
  void next();

  /// For one that does not decode: the next packet of any track, or null.
  av::Owned<AVPacket> read_packet();

  double share_done() const;
  /// These two are sure only at the end.
  bool has_other_titles() const { return has_other_titles_; }
  bool is_damaged() const { return damaged_ || framing_.is_cut_off || framing_.has_bad_page; }

 private:
  void open_link();
  av::Owned<AVFormatContext> open_file(const char* option);
  void open_codec();
  void find_stated_length();
  bool next_in_link();
  void read_ahead();
  bool feed();
  void make_silence(const AVPacket& packet, int frames);
  bool knows_end() const;
  void trim_padding();
  void check_length();

  Path path_;
  std::ifstream bytes_;
  FileFraming framing_;
  std::size_t link_ = 0;
  std::uint64_t begin_ = 0;
  std::uint64_t end_ = 0;
  std::uint64_t position_ = 0;

  /// The demuxer of this link has logged an error. That is a reason to look closely, and no proof.
  bool demuxer_has_complained_ = false;
  av::Owned<AVIOContext> io_;
  av::Owned<AVFormatContext> file_;
  AVStream* audio_ = nullptr;
  av::Owned<AVCodecContext> codec_;
  av::Owned<AVFrame> frame_{av_frame_alloc()};
  Clock clock_;
  /// A few packets of audio are read early, to know when the end is near.
  std::deque<av::Owned<AVPacket>> ahead_;
  bool is_all_read_ = false;

  std::string first_title_;
  bool has_other_titles_ = false;
  bool has_frame_ = false;
  bool damaged_ = false;
  /// Of this link: the frames so far, and those that its header promises, or 0.
  std::int64_t frames_ = 0;
  std::int64_t stated_frames_ = 0;
  /// The delay of an MP3 whose length only iTunes has stated.
  std::optional<std::int64_t> itunes_delay_;
};

/// Keeps FFmpeg's own messages off the screen. A Decoder learns if its demuxer logs an error.
void take_over_av_log();

}  // namespace hpshift::tool
