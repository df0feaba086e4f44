// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <deque>
#include <optional>
#include <span>
#include <utility>

#include "media/clock.h"
#include "media/container_facts.h"

namespace hpshift::tool {

/// Decodes the first audio track of a file with FFmpeg. A path goes in, and blocks of samples
/// (AVFrames) come out, in the file's own sample format. The encoder's delay and padding are
/// trimmed off, so that the audio is gapless. Damage is skipped and reported by is_damaged().
///
/// A chained Ogg file, such as a recording of a web radio, is several complete streams one after
/// the other. Ogg calls them links, and each may have its own sample rate, channels and tags. They
/// are decoded in turn. A file of any other kind counts as a single link.
class Decoder {
 public:
  /// Opens the file and decodes its first block. Throws a Failure if it has no audio that can be
  /// decoded. Without `decodes_audio` nothing is decoded, and the caller uses read_packet().
  explicit Decoder(const Path& path, bool decodes_audio = true);
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;

  const Path& path() const { return path_; }
  /// The demuxer of the current link.
  const AVFormatContext& file() const { return *file_; }
  /// The track that is decoded, in the current link.
  const AVStream& audio() const { return *audio_; }
  /// All tracks of the current link.
  std::span<AVStream* const> streams() const { return {file_->streams, file_->nb_streams}; }
  /// The size of the current link.
  std::uint64_t link_bytes() const { return link_end_ - link_begin_; }
  /// The number of links in the file.
  std::size_t links() const { return facts_.link_borders.size() - 1; }

  /// The current block of samples, or null at the end of the file.
  const AVFrame* frame() const { return has_frame_ ? frame_.get() : nullptr; }
  /// The timestamp of the current block. Nothing if it has none, or if the file is chained, since
  /// each link has its own clock.
  std::optional<double> frame_timestamp_seconds() const;
  /// Decodes the next block.
  void next();

  /// The next packet of any track, not decoded, or null at the end of the link. It is public for a
  /// Decoder that was made without `decodes_audio`.
  av::Owned<AVPacket> read_packet();

  /// How much of the file has been read, from 0 to 1.
  double share_done() const;
  /// Whether a later link has a title other than the first link's. Ask at the end of the file.
  bool has_other_titles() const { return has_other_titles_; }
  /// Whether any audio was missing or corrupt. Ask at the end of the file.
  bool is_damaged() const { return damaged_ || facts_.is_cut_off || facts_.has_bad_page; }

 private:
  void open_link();
  av::Owned<AVFormatContext> open_file(const char* option);
  void open_codec();
  void find_stated_length();
  bool next_in_link();
  void read_ahead();
  bool feed_decoder();
  bool replace_refused_audio(std::int64_t timestamp, std::int64_t duration);
  void make_silence(std::int64_t timestamp, int frames);
  void count_block();
  bool trims_own_padding() const;
  void trim_padding();
  void check_length();

  Path path_;
  std::ifstream bytes_;
  ContainerFacts facts_;
  /// Counts the current link too.
  std::size_t links_opened_ = 0;
  /// The current link's range in the file, in bytes.
  std::uint64_t link_begin_ = 0;
  std::uint64_t link_end_ = 0;
  /// The byte of the file that the demuxer reads next.
  std::uint64_t position_ = 0;

  /// The demuxer of this link has logged an error. That alone is no proof of damage, but it makes
  /// check_length() stricter.
  bool demuxer_logged_error_ = false;
  av::Owned<AVIOContext> io_;
  av::Owned<AVFormatContext> file_;
  AVStream* audio_ = nullptr;
  av::Owned<AVCodecContext> codec_;
  av::Owned<AVFrame> frame_{av_frame_alloc()};
  ContinuousClock clock_;
  /// A few audio packets are read early, so that trim_padding() knows when the end is near.
  std::deque<av::Owned<AVPacket>> packets_ahead_;
  /// The demuxer has reached the end of the link. Some packets may still wait to be decoded.
  bool is_all_read_ = false;

  std::string first_title_;
  bool has_other_titles_ = false;
  bool has_frame_ = false;
  bool damaged_ = false;
  /// The sample frames that this link has given so far.
  std::int64_t decoded_frames_ = 0;
  /// Where the last block ended by the file's timestamps, in sample frames.
  std::int64_t block_end_frames_ = 0;
  /// The length of this link according to its header, in sample frames. 0 if it states none.
  std::int64_t stated_frames_ = 0;
  /// Is set for an MP3 that has gapless information only in iTunes' tag. It is the delay that has
  /// still to be skipped, and so becomes 0 at the first packet.
  std::optional<std::int64_t> itunes_delay_frames_;
};

/// Keeps FFmpeg's log messages off the screen, and tells a Decoder when its demuxer logs an error.
/// Call it once, before any file is opened.
void take_over_av_log();

}  // namespace hpshift::tool
