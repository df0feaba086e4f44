// SPDX-License-Identifier: GPL-2.0-or-later

#include "media/decoder.h"

#include <algorithm>
#include <sstream>

#include "system/terminal.h"

namespace hpshift::tool {
namespace {

constexpr std::size_t kPacketsAhead = 4;
constexpr int kIoBytes = 1 << 16;
/// Audio counts as damaged if it is shorter than its header says by more than this. Some tolerance
/// is needed, because some headers count the encoder's delay and padding too.
constexpr double kLeastLossSeconds = 0.1;
/// The same tolerance, once the demuxer has logged an error.
constexpr double kLeastLossAfterErrorSeconds = 0.03;
/// The most padding that an encoder is expected to add: four MP3 packets of 1152 sample frames.
constexpr std::int64_t kMostPaddingFrames = 4608;
/// No codec has packets longer than this, so a longer duration comes from a damaged header.
constexpr std::int64_t kLongestPacketSeconds = 30;

/// Detects the format of a file that begins with a long ID3 tag, such as one with a large cover.
/// FFmpeg looks only at the first megabyte. If that is all tag, it guesses from the file's name, so
/// here it is shown the bytes after the tag instead.
///
/// Sets `format` if one is recognised, and returns FFmpeg's score of confidence. After a short tag
/// or none, it leaves `format` alone.
int probe_behind_tag(std::istream& file, std::uint64_t tag_bytes, const AVInputFormat*& format) {
  constexpr std::uint64_t kLongTagBytes = 1 << 18;
  if (tag_bytes < kLongTagBytes) return 0;
  std::string bytes = bytes_at(file, tag_bytes, kIoBytes);
  const auto size = static_cast<int>(bytes.size());
  bytes.append(AVPROBE_PADDING_SIZE, '\0');
  const AVProbeData data{.filename = "",
                         .buf = reinterpret_cast<unsigned char*>(bytes.data()),
                         .buf_size = size,
                         .mime_type = nullptr};
  // The score that a format has to beat. A weak match is enough only if these bytes are all the
  // audio.
  int score = size < kIoBytes ? 0 : AVPROBE_SCORE_RETRY;
  format = av_probe_input_format2(&data, 1, &score);
  return score;
}

/// Whether every packet of this codec has a checksum. FFmpeg's decoders refuse a packet with a
/// wrong one only if they are told to be strict.
bool has_checksums(AVCodecID codec) {
  return codec == AV_CODEC_ID_FLAC || codec == AV_CODEC_ID_WAVPACK || codec == AV_CODEC_ID_TTA ||
         codec == AV_CODEC_ID_APE || codec == AV_CODEC_ID_TAK;
}

/// FFmpeg has one demuxer, named "mov,mp4,m4a,...", for the whole family.
bool is_mp4(const AVFormatContext& file) {
  return std::string_view(file.iformat->name).starts_with("mov");
}

/// Whether a packet of MP3 or MP2 is shorter than the bit rate in its header implies. FFmpeg
/// decodes such a truncated packet as best it can, and reports nothing.
bool is_short_mpeg_frame(const AVPacket& packet, const AVCodecContext& codec) {
  // The bit rates by their index in the header: for MPEG-2 (under 32 kHz), for MPEG-1 layer 3, and
  // for MPEG-1 layer 2.
  constexpr std::array<std::array<int, 16>, 3> kKbits{
      {{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0},
       {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0},
       {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 0}}};
  if (packet.size < 4) return true;
  const bool is_layer_3 = (packet.data[1] & 6) == 2;
  const bool has_low_rate = codec.sample_rate < 32000;
  const int kbits = kKbits[has_low_rate ? 0 : is_layer_3 ? 1 : 2][packet.data[2] >> 4];
  return packet.data[0] == 0xFF && codec.sample_rate > 0 &&
         packet.size < (is_layer_3 && has_low_rate ? 72000 : 144000) * kbits / codec.sample_rate;
}

/// Whether a packet of AMR is comfort noise or "no data", which is how that codec stores a pause.
/// FFmpeg would take it for an error.
bool is_amr_pause(const AVPacket& packet, AVCodecID codec) {
  const int kind = packet.data[0] >> 3 & 15;
  return (codec == AV_CODEC_ID_AMR_NB && kind >= 8) || (codec == AV_CODEC_ID_AMR_WB && kind >= 9);
}

/// Whether a packet of an MP3 file is really a tag or zero padding, which often follows the audio
/// and is no damage.
bool is_trailing_tag(const AVPacket& packet) {
  const std::string_view bytes(reinterpret_cast<const char*>(packet.data),
                               static_cast<std::size_t>(packet.size));
  return bytes.find_first_not_of('\0') == std::string_view::npos ||
         std::ranges::any_of(std::array{"TAG", "APETAGEX", "LYRICSBEGIN", "ID3"},
                             [&](const char* name) { return bytes.starts_with(name); });
}

}  // namespace

void take_over_av_log() {
  // Every FFmpeg context begins with a pointer to its class. Decoder::open_link() has put the
  // address of its flag into the `opaque` field of its demuxer.
  av_log_set_callback([](void* context, int level, const char*, va_list) {
    if (level > AV_LOG_ERROR || context == nullptr ||
        *static_cast<const AVClass**>(context) != avformat_get_class())
      return;
    if (void* logged_error = static_cast<AVFormatContext*>(context)->opaque)
      *static_cast<bool*>(logged_error) = true;
  });
}

Decoder::Decoder(const Path& path, bool decodes_audio)
    : path_(path),
      bytes_(path, std::ios::binary),
      facts_(ContainerFacts::of(bytes_, std::filesystem::file_size(path))) {
  if (facts_.link_borders.back() == 0) throw Failure("it is empty");
  open_link();
  if (!decodes_audio) return;
  next();
  if (has_frame_) return;
  if (audio_->codecpar->codec_id == AV_CODEC_ID_FLAC &&
      audio_->codecpar->bits_per_raw_sample == 32 && LIBAVCODEC_VERSION_MAJOR < 60)
    throw Failure("FLAC of 32 bits needs FFmpeg 6 or newer; flac -d makes a WAV of it");
  throw Failure(is_damaged() ? "it is damaged or cut off" : "it has no audio");
}

/// Opens the next link. libavformat cannot read a chained Ogg file well by itself: it gives up at a
/// link with another sample rate or other channels, and does not trim the delay of later links. So
/// these callbacks present each link to it as a file of its own.
void Decoder::open_link() {
  file_.reset();
  link_begin_ = position_ = facts_.link_borders[links_opened_];
  link_end_ = facts_.link_borders[++links_opened_];
  const auto read = [](void* data, std::uint8_t* to, int most) {
    auto& self = *static_cast<Decoder*>(data);
    const std::uint64_t left = self.link_end_ - std::min(self.position_, self.link_end_);
    const std::string bytes =
        bytes_at(self.bytes_, self.position_, std::min<std::uint64_t>(most, left));
    std::ranges::copy(bytes, to);
    self.position_ += bytes.size();
    self.damaged_ |= self.bytes_.bad();
    return is_interrupted() ? AVERROR_EXIT
           : bytes.empty()  ? AVERROR_EOF
                            : static_cast<int>(bytes.size());
  };
  const auto seek = [](void* data, std::int64_t offset, int whence) -> std::int64_t {
    auto& self = *static_cast<Decoder*>(data);
    if (whence == AVSEEK_SIZE) return static_cast<std::int64_t>(self.link_bytes());
    if (whence != SEEK_SET || offset < 0) return AVERROR(EINVAL);
    self.position_ = self.link_begin_ + static_cast<std::uint64_t>(offset);
    return offset;
  };
  io_.reset(avio_alloc_context(static_cast<std::uint8_t*>(av_malloc(kIoBytes)), kIoBytes, 0, this,
                               read, nullptr, seek));

  packets_ahead_.clear();
  is_all_read_ = false;
  file_ = open_file(facts_.has_wrapped_size ? "ignore_length" : nullptr);
  const bool is_known = file_ && avformat_find_stream_info(file_.get(), nullptr) >= 0;
  stop_if_interrupted();
  if (!is_known)
    throw Failure("it is damaged or cut off, or no kind of audio that FFmpeg reads from a file");
  demuxer_logged_error_ = false;
  file_->opaque = &demuxer_logged_error_;
  open_codec();
}

/// Opens a demuxer, or returns null. `option` is the name of a demuxer option to switch on, or
/// null.
av::Owned<AVFormatContext> Decoder::open_file(const char* option) {
  AVFormatContext* file = avformat_alloc_context();
  // The main demuxer reads through our callbacks. A second one opens the file for itself, so as not
  // to move the first one's position.
  if (!file_) file->pb = io_.get();
  file->flags |= AVFMT_FLAG_GENPTS;
  file->interrupt_callback.callback = [](void*) { return is_interrupted() ? 1 : 0; };
  // A playlist may refer to other local files, but must not make FFmpeg use the network.
  av_opt_set(file, "protocol_whitelist", "file", 0);
  AVDictionary* options = nullptr;
  if (option != nullptr) av_dict_set(&options, option, "1", 0);
  const AVInputFormat* format = nullptr;
  const int score = probe_behind_tag(bytes_, facts_.leading_tag_bytes, format);
  avformat_open_input(&file, ("file:" + path_.string()).c_str(), format, &options);
  av_dict_free(&options);
  if (file != nullptr && format != nullptr) file->probe_score = score;
  return av::Owned<AVFormatContext>(file);
}

/// Finds the first audio track of the current link, and opens a decoder for it.
void Decoder::open_codec() {
  const auto found = std::ranges::find(streams(), AVMEDIA_TYPE_AUDIO, [](const AVStream* stream) {
    return stream->codecpar->codec_type;
  });
  if (found == streams().end()) throw Failure("it has no audio");
  audio_ = *found;
  if (links_opened_ == 1) first_title_ = av::entry(audio_->metadata, "title");
  has_other_titles_ |= av::entry(audio_->metadata, "title") != first_title_;
  const AVCodecParameters& coding = *audio_->codecpar;
  const AVCodec* codec = avcodec_find_decoder(coding.codec_id);
  if (codec == nullptr)
    throw Failure(std::string("FFmpeg has no decoder for its audio (") +
                  avcodec_get_name(coding.codec_id) + ")");
  codec_.reset(avcodec_alloc_context3(codec));
  av::check(avcodec_parameters_to_context(codec_.get(), &coding));
  codec_->pkt_timebase = audio_->time_base;
  if (coding.codec_id != AV_CODEC_ID_MP3) codec_->err_recognition = AV_EF_CRCCHECK;
  if (has_checksums(coding.codec_id)) codec_->err_recognition |= AV_EF_EXPLODE;
  if (avcodec_open2(codec_.get(), codec, nullptr) < 0) throw Failure("its header is damaged");

  decoded_frames_ = block_end_frames_ = 0;
  find_stated_length();
}

/// Sets `stated_frames_` from the most exact source that the file has. A length that FFmpeg has
/// only estimated from the bit rate does not count.
void Decoder::find_stated_length() {
  const AVCodecParameters& coding = *audio_->codecpar;
  const auto in_frames = [&](std::int64_t time) {
    return av_rescale_q(time, audio_->time_base, {1, coding.sample_rate});
  };
  const bool is_stated = audio_->duration > 0 && coding.sample_rate > 0 &&
                         file_->duration_estimation_method != AVFMT_DURATION_FROM_BITRATE;
  stated_frames_ = is_stated ? in_frames(audio_->duration) : 0;
  // iTunes' tag iTunSMPB has four hexadecimal numbers: one that is unused, the encoder's delay, its
  // padding, and the true length. It is needed for an MP3 without a LAME header, in which FFmpeg
  // finds no delay (so the start time is 0).
  std::istringstream gapless(av::entry(file_->metadata, "iTunSMPB"));
  std::array<std::int64_t, 4> numbers{};
  for (std::int64_t& number : numbers) gapless >> std::hex >> number;
  const auto [unused, delay, padding, length] = numbers;
  if (coding.codec_id == AV_CODEC_ID_MP3 && audio_->start_time <= 0 && length > 0 && delay >= 0 &&
      padding >= 0 && delay + padding < 2 * kMostPaddingFrames) {
    // An MP3 decoder adds a delay of its own, which iTunes counts as part of the padding.
    constexpr std::int64_t kDecoderDelayFrames = 529;
    itunes_delay_frames_ = delay + std::min(padding, kDecoderDelayFrames);
    stated_frames_ = length;
  }
  if (!is_stated || !is_mp4(*file_) || coding.codec_id != AV_CODEC_ID_AAC) return;

  // FFmpeg takes the length of an MP4 from its edit list, which is often rounded to a millisecond.
  // The track's own length, less the delay, is exact, and is used if the two agree within 2 ms.
  const av::Owned<AVFormatContext> unedited = open_file("ignore_editlist");
  const AVIndexEntry* first = avformat_index_get_entry(audio_, 0);
  if (unedited && first != nullptr && std::cmp_less(audio_->index, unedited->nb_streams)) {
    const std::int64_t exact =
        in_frames(unedited->streams[audio_->index]->duration + first->timestamp);
    if (std::abs(exact - stated_frames_) <= coding.sample_rate / 500) stated_frames_ = exact;
  }
  if (length > 0 && std::abs(length - stated_frames_) < kMostPaddingFrames) stated_frames_ = length;
}

void Decoder::next() {
  while (!(has_frame_ = next_in_link())) {
    check_length();
    try {
      if (links_opened_ == links()) return;
      open_link();
    } catch (const Failure&) {
      stop_if_interrupted();
      damaged_ = true;
      codec_.reset();
    }
  }
}

/// Puts the next block of samples into `frame_`. Returns false at the end of the link.
bool Decoder::next_in_link() {
  while (codec_) {
    stop_if_interrupted();
    const int result = avcodec_receive_frame(codec_.get(), frame_.get());
    if (result == AVERROR_EOF) break;
    if (result == AVERROR(EAGAIN) && feed_decoder()) return true;
    if (result < 0 && result != AVERROR(EAGAIN)) {
      damaged_ = true;
      if (replace_refused_audio(AV_NOPTS_VALUE, 0)) return true;
    }
    if (result < 0) continue;
    damaged_ |= frame_->decode_error_flags != 0;
    trim_padding();
    count_block();
    if (frame_->nb_samples > 0) return true;
  }
  return false;
}

av::Owned<AVPacket> Decoder::read_packet() {
  stop_if_interrupted();
  av::Owned<AVPacket> packet(av_packet_alloc());
  const int result = is_all_read_ ? AVERROR_EOF : av_read_frame(file_.get(), packet.get());
  is_all_read_ = result < 0;
  // An error at the very end of the file is no damage: some demuxers report the end in that way.
  damaged_ |= is_all_read_ && result != AVERROR_EOF && avio_feof(io_.get()) == 0;
  if (is_all_read_) return nullptr;
  clock_.retime(*packet, *file_);
  return packet;
}

void Decoder::read_ahead() {
  while (packets_ahead_.size() < kPacketsAhead) {
    av::Owned<AVPacket> packet = read_packet();
    if (!packet) return;
    if (packet->stream_index == audio_->index && packet->size > 0)
      packets_ahead_.push_back(std::move(packet));
  }
}

/// Sends the next packet to FFmpeg's decoder, or tells it that there are no more. Returns true if
/// it has put silence into `frame_` in place of that packet.
bool Decoder::feed_decoder() {
  read_ahead();
  if (packets_ahead_.empty()) {
    avcodec_send_packet(codec_.get(), nullptr);
    return false;
  }
  const av::Owned<AVPacket> packet = std::move(packets_ahead_.front());
  packets_ahead_.pop_front();
  const AVCodecID codec = codec_->codec_id;
  const bool is_mpeg = codec == AV_CODEC_ID_MP3 || codec == AV_CODEC_ID_MP2;
  if (is_mpeg && is_trailing_tag(*packet)) return false;
  if (is_amr_pause(*packet, codec)) {
    constexpr int kPacketsPerSecond = 50;
    make_silence(packet->pts, codec_->sample_rate / kPacketsPerSecond);
    return true;
  }
  // Have FFmpeg skip the delay that iTunes states.
  if (itunes_delay_frames_ > 0)
    GST_WRITE_UINT32_LE(av::skip_data(*packet),
                        static_cast<guint32>(std::exchange(*itunes_delay_frames_, 0)));
  // Where trim_padding() trims the end, FFmpeg must not trim it too.
  if (std::uint8_t* skip = av_packet_get_side_data(packet.get(), AV_PKT_DATA_SKIP_SAMPLES, nullptr);
      skip != nullptr && trims_own_padding())
    GST_WRITE_UINT32_LE(skip + 4, 0);
  // FFmpeg marks a short packet as corrupt. That means nothing for PCM, which is read in pieces of
  // one size, so that the last piece is short even in an intact file.
  damaged_ |= (packet->flags & AV_PKT_FLAG_CORRUPT) != 0 && av_get_bits_per_sample(codec) == 0;
  const bool is_refused = avcodec_send_packet(codec_.get(), packet.get()) < 0;
  damaged_ |= is_refused || (is_mpeg && is_short_mpeg_frame(*packet, *codec_));
  return is_refused && replace_refused_audio(packet->pts, packet->duration);
}

/// Puts silence into `frame_` in place of audio that has failed its checksum, so that the audio
/// after it stays in time. Returns false if it cannot tell how much is missing.
///
/// The arguments are those of the refused packet, if they are known. FFmpeg 7 joins a corrupt FLAC
/// block and its neighbours into one packet that has neither. The silence then lasts until the
/// timestamp of the next packet.
bool Decoder::replace_refused_audio(std::int64_t timestamp, std::int64_t duration) {
  if (!has_checksums(codec_->codec_id) || decoded_frames_ == 0) return false;
  const AVRational one_frame{1, codec_->sample_rate};
  std::int64_t lost = av_rescale_q(duration, audio_->time_base, one_frame);
  if (lost <= 0 && !packets_ahead_.empty() && packets_ahead_.front()->pts != AV_NOPTS_VALUE) {
    lost = av_sat_sub64(av_rescale_q(packets_ahead_.front()->pts, audio_->time_base, one_frame),
                        block_end_frames_);
  }
  if (lost <= 0 || lost > kLongestPacketSeconds * codec_->sample_rate) return false;
  make_silence(timestamp, static_cast<int>(lost));
  return true;
}

/// Fills `frame_` with silence.
void Decoder::make_silence(std::int64_t timestamp, int frames) {
  av_frame_unref(frame_.get());
  frame_->format = codec_->sample_fmt;
  av::check(av_channel_layout_copy(&frame_->ch_layout, &codec_->ch_layout));
  frame_->sample_rate = codec_->sample_rate;
  frame_->nb_samples = frames;
  frame_->best_effort_timestamp = timestamp;
  av::check(av_frame_get_buffer(frame_.get(), 0));
  av_samples_set_silence(frame_->extended_data, 0, frames, codec_->ch_layout.nb_channels,
                         codec_->sample_fmt);
  count_block();
}

/// Advances the counts of sample frames by the block in `frame_`.
void Decoder::count_block() {
  // The first block's timestamp is not used. If that packet has none, FFmpeg makes up a wrong one.
  if (decoded_frames_ > 0 && frame_->best_effort_timestamp != AV_NOPTS_VALUE) {
    block_end_frames_ =
        av_rescale_q(frame_->best_effort_timestamp, audio_->time_base, {1, codec_->sample_rate});
  }
  block_end_frames_ = av_sat_add64(block_end_frames_, frame_->nb_samples);
  decoded_frames_ += frame_->nb_samples;
}

/// Whether this class trims the encoder's padding, instead of leaving that to FFmpeg. FFmpeg leaves
/// the padding on AAC in MP4 and on iTunes' MP3s, and trims too much or too little from Ogg Vorbis,
/// although all of these state their length.
bool Decoder::trims_own_padding() const {
  if (itunes_delay_frames_) return true;
  const bool is_ogg = file_->iformat->name == std::string_view("ogg");
  return stated_frames_ > 0 && (is_ogg ? codec_->codec_id == AV_CODEC_ID_VORBIS
                                       : is_mp4(*file_) && codec_->codec_id == AV_CODEC_ID_AAC);
}

/// Shortens one of the last blocks, so that the audio ends at its stated length.
void Decoder::trim_padding() {
  const std::int64_t left = stated_frames_ - decoded_frames_;
  if (trims_own_padding() && is_all_read_ && left >= 0 &&
      frame_->sample_rate == audio_->codecpar->sample_rate)
    frame_->nb_samples = static_cast<int>(std::min<std::int64_t>(left, frame_->nb_samples));
}

/// At the end of a link, marks the file as damaged if the audio was shorter than its header says.
///
/// A demuxer skips what it cannot parse, and only logs an error. After such an error the tolerance
/// is smaller, and a file that states no length counts as damaged, since nothing shows that it is
/// complete. Without such an error a video is not checked, since its audio may well end before its
/// stated length.
void Decoder::check_length() {
  if (!codec_) return;
  std::int64_t promised = stated_frames_;
  double allowed = std::max(kLeastLossSeconds * codec_->sample_rate, double{kMostPaddingFrames});
  if (demuxer_logged_error_) {
    if (promised == 0 && file_->duration > 0)
      promised = av_rescale(file_->duration, codec_->sample_rate, AV_TIME_BASE);
    damaged_ |= promised == 0;
    allowed = kLeastLossAfterErrorSeconds * codec_->sample_rate;
  } else if (std::ranges::any_of(streams(), [](auto* stream) { return av::is_video(*stream); })) {
    return;
  }
  // An Ogg file whose timestamps begin late may state its end time as its length. So it is no
  // damage if what is missing equals the start time.
  const double start =
      std::max(static_cast<double>(audio_->start_time), 0.0) * av_q2d(audio_->time_base);
  const auto missing = static_cast<double>(promised - decoded_frames_);
  damaged_ |= missing > allowed && std::abs(missing - start * codec_->sample_rate) > allowed;
}

std::optional<double> Decoder::frame_timestamp_seconds() const {
  if (frame_->best_effort_timestamp == AV_NOPTS_VALUE || links() > 1) return std::nullopt;
  return static_cast<double>(frame_->best_effort_timestamp) * av_q2d(audio_->time_base);
}

double Decoder::share_done() const {
  return static_cast<double>(position_) / static_cast<double>(facts_.link_borders.back());
}

}  // namespace hpshift::tool
