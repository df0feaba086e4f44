#include "media/decoder.h"

#include <algorithm>
#include <sstream>

#include "terminal.h"

namespace hpshift::tool {
namespace {

constexpr int kIoBytes = 1 << 16;
/// Some headers count the delay and the padding too. This much less audio is a loss.
constexpr double kLeastLossSeconds = 0.1;
constexpr std::int64_t kMostPaddingFrames = 4608;

/// Demuxers and decoders go on after most damage, and only log it.
thread_local bool has_logged_error = false;

bool is_mp4(const AVFormatContext& file) {
  return std::string_view(file.iformat->name).starts_with("mov");
}

/// The decoder makes the best of an MP3 frame that is cut short, and says nothing.
bool is_short_mp3_frame(const AVPacket& packet, int rate) {
  constexpr std::array<std::array<int, 16>, 2> kKbits{
      {{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0},
       {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0}}};
  if (packet.size < 4) return true;
  const bool is_mpeg_1 = rate >= 32000;
  const int kbits = kKbits[is_mpeg_1 ? 1 : 0][packet.data[2] >> 4];
  return packet.data[0] == 0xFF && packet.size < (is_mpeg_1 ? 144000 : 72000) * kbits / rate;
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
  av_log_set_callback(
      [](void*, int level, const char*, va_list) { has_logged_error |= level <= AV_LOG_ERROR; });
}

Decoder::Decoder(const Path& path)
    : path_(path),
      bytes_(path, std::ios::binary),
      framing_(FileFraming::of(bytes_, std::filesystem::file_size(path))) {
  if (framing_.borders.back() == 0) throw Failure("it is empty");
  open_link();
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

  AVFormatContext* file = avformat_alloc_context();
  file->pb = io_.get();
  file->flags |= AVFMT_FLAG_GENPTS;
  file->interrupt_callback.callback = [](void*) { return is_interrupted() ? 1 : 0; };
  // A playlist may name other files, but nothing on a network.
  av_opt_set(file, "protocol_whitelist", "file", 0);
  AVDictionary* options = nullptr;
  av_dict_set_int(&options, "ignore_length", framing_.has_wrapped ? 1 : 0, 0);
  const int opened =
      avformat_open_input(&file, ("file:" + path_.string()).c_str(), nullptr, &options);
  av_dict_free(&options);
  file_.reset(file);
  const bool is_known = opened >= 0 && avformat_find_stream_info(file, nullptr) >= 0;
  stop_if_interrupted();
  if (!is_known)
    throw Failure("it is damaged or cut off, or no kind of audio that FFmpeg reads from a file");
  open_codec();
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
  if (avcodec_open2(codec_.get(), codec, nullptr) < 0) throw Failure("its header is damaged");

  frames_ = 0;
  const bool is_stated = audio_->duration > 0 && coding.sample_rate > 0 &&
                         file_->duration_estimation_method != AVFMT_DURATION_FROM_BITRATE;
  stated_frames_ =
      is_stated ? av_rescale_q(audio_->duration, audio_->time_base, {1, coding.sample_rate}) : 0;
  // iTunes gives the length in a tag: it is the fourth of some numbers in hexadecimal.
  std::istringstream gapless(av::entry(file_->metadata, "iTunSMPB"));
  std::array<std::int64_t, 4> numbers{};
  for (std::int64_t& number : numbers) gapless >> std::hex >> number;
  if (is_mp4(*file_) && numbers[3] > 0 &&
      std::abs(numbers[3] - stated_frames_) < kMostPaddingFrames)
    stated_frames_ = numbers[3];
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
    has_logged_error = false;
    const int result = avcodec_receive_frame(codec_.get(), frame_.get());
    if (result == AVERROR_EOF) break;
    if (result == AVERROR(EAGAIN)) feed();
    damaged_ |= has_logged_error || (result < 0 && result != AVERROR(EAGAIN));
    if (result < 0) continue;
    trim_padding();
    frames_ += frame_->nb_samples;
    if (frame_->nb_samples > 0) return true;
  }
  return false;
}

void Decoder::feed() {
  av::Owned<AVPacket> packet(av_packet_alloc());
  const AVCodecID codec = codec_->codec_id;
  if (const int result = av_read_frame(file_.get(), packet.get()); result < 0) {
    // Some demuxers have no other way to say that the file is over.
    damaged_ |= result != AVERROR_EOF && avio_feof(io_.get()) == 0;
    avcodec_send_packet(codec_.get(), nullptr);
  } else if (packet->stream_index != audio_->index) {
    packets_.push_back(std::move(packet));
  } else if (packet->size > 0 && !(codec == AV_CODEC_ID_MP3 && is_trailing_tag(*packet))) {
    // Plain samples are read in pieces of one size, so the last is short in a whole file too.
    damaged_ |= (packet->flags & AV_PKT_FLAG_CORRUPT) != 0 && av_get_bits_per_sample(codec) == 0;
    damaged_ |= avcodec_send_packet(codec_.get(), packet.get()) < 0;
    damaged_ |= codec == AV_CODEC_ID_MP3 && codec_->sample_rate > 0 &&
                is_short_mp3_frame(*packet, codec_->sample_rate);
  }
}

/// FFmpeg 5 takes the delay off the audio of an MP4, but leaves the padding on.
void Decoder::trim_padding() {
  const std::int64_t left = stated_frames_ - frames_;
  if (is_mp4(*file_) && codec_->codec_id == AV_CODEC_ID_AAC && stated_frames_ > 0 &&
      left < frame_->nb_samples && frame_->sample_rate == audio_->codecpar->sample_rate &&
      avformat_index_get_entries_count(audio_) * std::int64_t{frame_->nb_samples} <
          stated_frames_ + 2 * kMostPaddingFrames)
    frame_->nb_samples = static_cast<int>(std::max<std::int64_t>(left, 0));
}

void Decoder::check_length() {
  if (!codec_ ||
      std::ranges::any_of(streams(), [](const AVStream* stream) { return av::is_video(*stream); }))
    return;
  const double allowed =
      std::max(kLeastLossSeconds * codec_->sample_rate, double{kMostPaddingFrames});
  damaged_ |= static_cast<double>(stated_frames_ - frames_) > allowed;
}

std::optional<double> Decoder::frame_seconds() const {
  if (frame_->best_effort_timestamp == AV_NOPTS_VALUE) return std::nullopt;
  return static_cast<double>(frame_->best_effort_timestamp) * av_q2d(audio_->time_base);
}

double Decoder::share_done() const {
  return static_cast<double>(position_) / static_cast<double>(framing_.borders.back());
}

}  // namespace hpshift::tool
