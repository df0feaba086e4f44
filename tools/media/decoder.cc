// SPDX-License-Identifier: GPL-2.0-or-later

#include "media/decoder.h"

#include <algorithm>
#include <sstream>

#include "system/terminal.h"

namespace hpshift::tool {
namespace {

constexpr std::size_t kPacketsAhead = 4;
constexpr int kIoBytes = 1 << 16;
/// Some headers count the delay and the padding too. This much less audio is a loss.
constexpr double kLeastLossSeconds = 0.1;
/// Where a demuxer has complained, this much less is a loss already.
constexpr double kLeastSkippedSeconds = 0.03;
constexpr std::int64_t kMostPaddingFrames = 4608;
/// No codec has frames as long as this, so such a duration comes from a damaged header.
constexpr std::int64_t kLongestFrameSeconds = 30;

/// FFmpeg tells a file's format from its first megabyte. Behind a tag of that size it sees no
/// audio, and guesses by the file's name. So the audio behind a long tag is shown to it directly.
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
  // A weak sign is enough only if all of the audio has been seen.
  int score = size < kIoBytes ? 0 : AVPROBE_SCORE_RETRY;
  format = av_probe_input_format2(&data, 1, &score);
  return score;
}

/// The frames of these codecs have checksums. Their decoders refuse a frame that fails the check
/// only if they are told to be strict.
bool has_checksums(AVCodecID codec) {
  return codec == AV_CODEC_ID_FLAC || codec == AV_CODEC_ID_WAVPACK || codec == AV_CODEC_ID_TTA ||
         codec == AV_CODEC_ID_APE || codec == AV_CODEC_ID_TAK;
}

bool is_mp4(const AVFormatContext& file) {
  return std::string_view(file.iformat->name).starts_with("mov");
}

/// The decoder makes the best of a frame of MP3 or MP2 that is cut short, and says nothing.
bool is_short_mpeg_frame(const AVPacket& packet, const AVCodecContext& codec) {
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

/// AMR codes a pause as frames of noise or of nothing, which FFmpeg takes for errors.
bool is_amr_pause(const AVPacket& packet, AVCodecID codec) {
  const int kind = packet.data[0] >> 3 & 15;
  return (codec == AV_CODEC_ID_AMR_NB && kind >= 8) || (codec == AV_CODEC_ID_AMR_WB && kind >= 9);
}

/// What follows the last frame of an MP3 and is no damage.
bool is_trailing_tag(const AVPacket& packet) {
  const std::string_view bytes(reinterpret_cast<const char*>(packet.data),
                               static_cast<std::size_t>(packet.size));
  return bytes.find_first_not_of('\0') == std::string_view::npos ||
         std::ranges::any_of(std::array{"TAG", "APETAGEX", "LYRICSBEGIN", "ID3"},
                             [&](const char* name) { return bytes.starts_with(name); });
}

}  // namespace

void take_over_av_log() {
  av_log_set_callback([](void* speaker, int level, const char*, va_list) {
    if (level > AV_LOG_ERROR || speaker == nullptr ||
        *static_cast<const AVClass**>(speaker) != avformat_get_class())
      return;
    if (void* has_complained = static_cast<AVFormatContext*>(speaker)->opaque)
      *static_cast<bool*>(has_complained) = true;
  });
}

Decoder::Decoder(const Path& path, bool decodes)
    : path_(path),
      bytes_(path, std::ios::binary),
      framing_(FileFraming::of(bytes_, std::filesystem::file_size(path))) {
  if (framing_.borders.back() == 0) throw Failure("it is empty");
  open_link();
  if (!decodes) return;
  next();
  if (has_frame_) return;
  if (audio_->codecpar->codec_id == AV_CODEC_ID_FLAC &&
      audio_->codecpar->bits_per_raw_sample == 32 && LIBAVCODEC_VERSION_MAJOR < 60)
    throw Failure("FLAC of 32 bits needs FFmpeg 6 or newer; flac -d makes a WAV of it");
  throw Failure(is_damaged() ? "it is damaged or cut off" : "it has no audio");
}

/// libavformat gives up on a link of another rate or with other channels, and leaves the delay of a
/// later link in. So it is shown each link as a file of its own.
void Decoder::open_link() {
  file_.reset();
  begin_ = position_ = framing_.borders[link_];
  end_ = framing_.borders[++link_];
  const auto read = [](void* data, std::uint8_t* to, int most) {
    auto& self = *static_cast<Decoder*>(data);
    const std::uint64_t left = self.end_ - std::min(self.position_, self.end_);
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
    self.position_ = self.begin_ + static_cast<std::uint64_t>(offset);
    return offset;
  };
  io_.reset(avio_alloc_context(static_cast<std::uint8_t*>(av_malloc(kIoBytes)), kIoBytes, 0, this,
                               read, nullptr, seek));

  ahead_.clear();
  is_all_read_ = false;
  file_ = open_file(framing_.has_wrapped ? "ignore_length" : nullptr);
  const bool is_known = file_ && avformat_find_stream_info(file_.get(), nullptr) >= 0;
  stop_if_interrupted();
  if (!is_known)
    throw Failure("it is damaged or cut off, or no kind of audio that FFmpeg reads from a file");
  demuxer_has_complained_ = false;
  file_->opaque = &demuxer_has_complained_;
  open_codec();
}

/// Null if it cannot be opened. `option` is one of the demuxer's, to be switched on.
av::Owned<AVFormatContext> Decoder::open_file(const char* option) {
  AVFormatContext* file = avformat_alloc_context();
  // A second look at the same file must not disturb the first.
  if (!file_) file->pb = io_.get();
  file->flags |= AVFMT_FLAG_GENPTS;
  file->interrupt_callback.callback = [](void*) { return is_interrupted() ? 1 : 0; };
  // A playlist may name other files, but nothing on a network.
  av_opt_set(file, "protocol_whitelist", "file", 0);
  AVDictionary* options = nullptr;
  if (option != nullptr) av_dict_set(&options, option, "1", 0);
  const AVInputFormat* format = nullptr;
  const int score = probe_behind_tag(bytes_, framing_.leading_tag_bytes, format);
  avformat_open_input(&file, ("file:" + path_.string()).c_str(), format, &options);
  av_dict_free(&options);
  if (file != nullptr && format != nullptr) file->probe_score = score;
  return av::Owned<AVFormatContext>(file);
}

void Decoder::open_codec() {
  const auto found = std::ranges::find(streams(), AVMEDIA_TYPE_AUDIO, [](const AVStream* stream) {
    return stream->codecpar->codec_type;
  });
  if (found == streams().end()) throw Failure("it has no audio");
  audio_ = *found;
  if (link_ == 1) first_title_ = av::entry(audio_->metadata, "title");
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

  frames_ = 0;
  find_stated_length();
}

void Decoder::find_stated_length() {
  const AVCodecParameters& coding = *audio_->codecpar;
  const auto in_frames = [&](std::int64_t time) {
    return av_rescale_q(time, audio_->time_base, {1, coding.sample_rate});
  };
  const bool is_stated = audio_->duration > 0 && coding.sample_rate > 0 &&
                         file_->duration_estimation_method != AVFMT_DURATION_FROM_BITRATE;
  stated_frames_ = is_stated ? in_frames(audio_->duration) : 0;
  // iTunes gives the delay, the padding and the length in a tag, in hexadecimal.
  std::istringstream gapless(av::entry(file_->metadata, "iTunSMPB"));
  std::array<std::int64_t, 4> numbers{};
  for (std::int64_t& number : numbers) gapless >> std::hex >> number;
  const auto [unused, delay, padding, length] = numbers;
  if (coding.codec_id == AV_CODEC_ID_MP3 && audio_->start_time <= 0 && length > 0 && delay >= 0 &&
      padding >= 0 && delay + padding < 2 * kMostPaddingFrames) {
    constexpr std::int64_t kDecoderDelayFrames = 529;
    itunes_delay_ = delay + std::min(padding, kDecoderDelayFrames);
    stated_frames_ = length;
  }
  if (!is_stated || !is_mp4(*file_) || coding.codec_id != AV_CODEC_ID_AAC) return;

  // An edit list is often rounded to a millisecond. The track's own length, less the delay, is not.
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
      if (link_ == links()) return;
      open_link();
    } catch (const Failure&) {
      stop_if_interrupted();
      damaged_ = true;
      codec_.reset();
    }
  }
}

bool Decoder::next_in_link() {
  while (codec_) {
    stop_if_interrupted();
    const int result = avcodec_receive_frame(codec_.get(), frame_.get());
    if (result == AVERROR_EOF) break;
    if (result == AVERROR(EAGAIN) && feed()) return true;
    damaged_ |= result < 0 && result != AVERROR(EAGAIN);
    if (result < 0) continue;
    damaged_ |= frame_->decode_error_flags != 0;
    trim_padding();
    frames_ += frame_->nb_samples;
    if (frame_->nb_samples > 0) return true;
  }
  return false;
}

av::Owned<AVPacket> Decoder::read_packet() {
  stop_if_interrupted();
  av::Owned<AVPacket> packet(av_packet_alloc());
  const int result = is_all_read_ ? AVERROR_EOF : av_read_frame(file_.get(), packet.get());
  is_all_read_ = result < 0;
  // Some demuxers have no other way to say that the file is over.
  damaged_ |= is_all_read_ && result != AVERROR_EOF && avio_feof(io_.get()) == 0;
  if (is_all_read_) return nullptr;
  clock_.retime(*packet, *file_);
  return packet;
}

void Decoder::read_ahead() {
  while (ahead_.size() < kPacketsAhead) {
    av::Owned<AVPacket> packet = read_packet();
    if (!packet) return;
    if (packet->stream_index == audio_->index && packet->size > 0)
      ahead_.push_back(std::move(packet));
  }
}

/// Returns true if it has made the next frame itself.
bool Decoder::feed() {
  read_ahead();
  if (ahead_.empty()) {
    avcodec_send_packet(codec_.get(), nullptr);
    return false;
  }
  const av::Owned<AVPacket> packet = std::move(ahead_.front());
  ahead_.pop_front();
  const AVCodecID codec = codec_->codec_id;
  const bool is_mpeg = codec == AV_CODEC_ID_MP3 || codec == AV_CODEC_ID_MP2;
  if (is_mpeg && is_trailing_tag(*packet)) return false;
  if (is_amr_pause(*packet, codec)) {
    constexpr int kPacketsPerSecond = 50;
    make_silence(*packet, codec_->sample_rate / kPacketsPerSecond);
    return true;
  }
  if (itunes_delay_ > 0)
    GST_WRITE_UINT32_LE(av::skip_data(*packet),
                        static_cast<guint32>(std::exchange(*itunes_delay_, 0)));
  if (std::uint8_t* skip = av_packet_get_side_data(packet.get(), AV_PKT_DATA_SKIP_SAMPLES, nullptr);
      skip != nullptr && knows_end())
    GST_WRITE_UINT32_LE(skip + 4, 0);
  // Plain samples are read in pieces of one size, so the last is short in a whole file too.
  damaged_ |= (packet->flags & AV_PKT_FLAG_CORRUPT) != 0 && av_get_bits_per_sample(codec) == 0;
  const bool is_refused = avcodec_send_packet(codec_.get(), packet.get()) < 0;
  damaged_ |= is_refused || (is_mpeg && is_short_mpeg_frame(*packet, *codec_));
  if (!is_refused || !has_checksums(codec) || frames_ == 0) return false;
  // Silence takes the place of a frame that fails its check, so that the rest stays in time.
  const std::int64_t lost =
      av_rescale_q(packet->duration, audio_->time_base, {1, codec_->sample_rate});
  if (lost <= 0 || lost > kLongestFrameSeconds * codec_->sample_rate) return false;
  make_silence(*packet, static_cast<int>(lost));
  return true;
}

void Decoder::make_silence(const AVPacket& packet, int frames) {
  av_frame_unref(frame_.get());
  frame_->format = codec_->sample_fmt;
  av::check(av_channel_layout_copy(&frame_->ch_layout, &codec_->ch_layout));
  frame_->sample_rate = codec_->sample_rate;
  frame_->nb_samples = frames;
  frame_->best_effort_timestamp = packet.pts;
  av::check(av_frame_get_buffer(frame_.get(), 0));
  av_samples_set_silence(frame_->extended_data, 0, frames, codec_->ch_layout.nb_channels,
                         codec_->sample_fmt);
  frames_ += frame_->nb_samples;
}

/// FFmpeg leaves the padding on the AAC of an MP4, and takes too much or too little off Ogg Vorbis,
/// though both state their length.
bool Decoder::knows_end() const {
  if (itunes_delay_) return true;
  const bool is_ogg = file_->iformat->name == std::string_view("ogg");
  return stated_frames_ > 0 && (is_ogg ? codec_->codec_id == AV_CODEC_ID_VORBIS
                                       : is_mp4(*file_) && codec_->codec_id == AV_CODEC_ID_AAC);
}

void Decoder::trim_padding() {
  const std::int64_t left = stated_frames_ - frames_;
  if (knows_end() && is_all_read_ && left >= 0 &&
      frame_->sample_rate == audio_->codecpar->sample_rate)
    frame_->nb_samples = static_cast<int>(std::min<std::int64_t>(left, frame_->nb_samples));
}

/// Audio that is shorter than its header says is damaged. A demuxer skips what it cannot parse and
/// only logs that, so once it has complained the file has to show that nothing is missing.
void Decoder::check_length() {
  if (!codec_) return;
  std::int64_t promised = stated_frames_;
  double allowed = std::max(kLeastLossSeconds * codec_->sample_rate, double{kMostPaddingFrames});
  if (demuxer_has_complained_) {
    if (promised == 0 && file_->duration > 0)
      promised = av_rescale(file_->duration, codec_->sample_rate, AV_TIME_BASE);
    damaged_ |= promised == 0;
    allowed = kLeastSkippedSeconds * codec_->sample_rate;
  } else if (std::ranges::any_of(streams(), [](auto* stream) { return av::is_video(*stream); })) {
    return;
  }
  // The length of an Ogg whose clock begins late may count from 0.
  const double start =
      std::max(static_cast<double>(audio_->start_time), 0.0) * av_q2d(audio_->time_base);
  const auto missing = static_cast<double>(promised - frames_);
  damaged_ |= missing > allowed && std::abs(missing - start * codec_->sample_rate) > allowed;
}

std::optional<double> Decoder::frame_seconds() const {
  if (frame_->best_effort_timestamp == AV_NOPTS_VALUE || links() > 1) return std::nullopt;
  return static_cast<double>(frame_->best_effort_timestamp) * av_q2d(audio_->time_base);
}

double Decoder::share_done() const {
  return static_cast<double>(position_) / static_cast<double>(framing_.borders.back());
}

}  // namespace hpshift::tool
