// SPDX-License-Identifier: GPL-2.0-or-later

#include "media/encoding.h"

#include <algorithm>

#include "settings/settings.h"

namespace hpshift::tool {
namespace {

using Family = Container::Family;

constexpr std::array<Container, 19> kContainers{{
    {".wav", Codec::kPcm, "wav", Family::kWav},
    {".flac", Codec::kFlac, "flac", Family::kFlac},
    {".ogg", Codec::kVorbis, "ogg", Family::kOgg},
    {".oga", Codec::kVorbis, "ogg", Family::kOgg},
    {".opus", Codec::kOpus, "opus", Family::kOgg},
    {".mp3", Codec::kMp3, "mp3", Family::kMp3},
    {".m4a", Codec::kAac, "ipod", Family::kMp4},
    {".m4b", Codec::kAac, "ipod", Family::kMp4},
    {".aac", Codec::kAac, "adts", Family::kAdts},
    {".aiff", Codec::kPcm, "aiff", Family::kAiff},
    {".aif", Codec::kPcm, "aiff", Family::kAiff},
    {".wv", Codec::kWavPack, "wv", Family::kWavPack},
    {".mka", Codec::kOpus, "matroska", Family::kMatroska},
    {".mp4", Codec::kAac, "mp4", Family::kMp4, true},
    {".m4v", Codec::kAac, "mp4", Family::kMp4, true},
    {".mov", Codec::kAac, "mov", Family::kMp4, true},
    {".mkv", Codec::kOpus, "matroska", Family::kMatroska, true},
    {".webm", Codec::kOpus, "webm", Family::kMatroska, true},
    {".ogv", Codec::kVorbis, "ogg", Family::kOgg, true},
}};

/// What a codec can hold.
struct CodecLimits {
  /// For messages.
  const char* name;
  /// FFmpeg's name for the encoder. PCM has one for each depth, and so none here.
  const char* encoder;
  int most_channels;
  int highest_rate;
  /// The codec accepts only the sample rates of kStandardRates.
  bool has_fixed_rates;
};
/// In the order of the enumeration Codec.
constexpr std::array<CodecLimits, 8> kCodecs{
    {{"WAV", nullptr, Format::kMaxChannels, Format::kMaxRate, false},
     {"FLAC", "flac", 8, Format::kMaxRate, false},
     {"Vorbis", "libvorbis", Format::kMaxChannels, 192000, false},
     {"Opus", "libopus", 8, 48000, true},
     {"MP3", "libmp3lame", 2, 48000, true},
     {"AAC", "aac", 6, 96000, true},
     {"ALAC", "alac", 8, Format::kMaxRate, false},
     {"WavPack", "wavpack", 8, Format::kMaxRate, false}}};
constexpr std::array kStandardRates{8000,  11025, 12000, 16000, 22050, 24000,
                                    32000, 44100, 48000, 64000, 88200, 96000};

const CodecLimits& limits_of(Codec codec) {
  return kCodecs.at(static_cast<std::size_t>(codec));
}

/// Encoding lossy audio again loses more of it, so a low bit rate is raised, but by no more than
/// this factor.
constexpr double kMostGrowth = 1.5;
/// The bit rate that a low one is raised towards, in kb/s for each channel at 44.1 kHz.
constexpr double kTargetKbits = 96;
/// The bit rate for a lossless source, in kb/s for each channel at 44.1 kHz.
constexpr double kFromLosslessKbits = 128;

/// The nominal bit rates of Vorbis at the qualities 0 to 10, in kb/s for each channel of stereo at
/// 44.1 kHz. libvorbis refuses many bit rates but accepts every quality, so it is given a quality.
constexpr std::array kVorbisKbits{32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 240};

bool is_lossy(Codec codec) {
  return codec == Codec::kVorbis || codec == Codec::kOpus || codec == Codec::kMp3 ||
         codec == Codec::kAac;
}

/// The factor by which audio at a sample rate under 44.1 kHz needs fewer bits.
double share_of_full_rate(int rate) {
  return std::min(1.0, rate / 44100.0);
}

bool is_lossless(const Decoder& source) {
  const AVCodecID codec = source.audio().codecpar->codec_id;
  const AVCodecDescriptor& descriptor = *avcodec_descriptor_get(codec);
  // FFmpeg lists DTS as both lossy and lossless, and it is taken for lossy. It lists DSD as lossy,
  // but DSD deserves more than the 16 bits that a lossy source gets.
  return ((descriptor.props & AV_CODEC_PROP_LOSSLESS) != 0 && codec != AV_CODEC_ID_DTS) ||
         std::string_view(descriptor.name).starts_with("dsd");
}

/// Chooses the codec. MP4 keeps an ALAC source as ALAC. Matroska, except for WebM, keeps a lossless
/// source lossless with FLAC. Otherwise it takes Opus, unless that would mean resampling or the
/// source is Vorbis.
Codec codec_for(const Container& container, const Decoder& source) {
  const AVCodecID given = source.audio().codecpar->codec_id;
  if (container.family == Family::kMp4 && given == AV_CODEC_ID_ALAC) return Codec::kAlac;
  if (container.family != Family::kMatroska) return container.codec;
  if (is_lossless(source) && container.muxer == std::string_view("matroska")) return Codec::kFlac;
  return source.frame()->sample_rate == 48000 && given != AV_CODEC_ID_VORBIS ? Codec::kOpus
                                                                             : Codec::kVorbis;
}

/// The loudspeaker positions that a codec prescribes for this number of channels. 0 beyond eight.
std::uint64_t usual_mask(Codec codec, int channels) {
  const bool is_xiph = codec == Codec::kVorbis || codec == Codec::kOpus;
  const std::array<std::uint64_t, 8> masks{
      AV_CH_LAYOUT_MONO,
      AV_CH_LAYOUT_STEREO,
      AV_CH_LAYOUT_SURROUND,
      is_xiph ? AV_CH_LAYOUT_QUAD : AV_CH_LAYOUT_4POINT0,
      AV_CH_LAYOUT_5POINT0_BACK,
      AV_CH_LAYOUT_5POINT1_BACK,
      is_xiph ? AV_CH_LAYOUT_6POINT1 : AV_CH_LAYOUT_6POINT1_BACK,
      is_xiph ? AV_CH_LAYOUT_7POINT1 : AV_CH_LAYOUT_7POINT1_WIDE_BACK};
  return channels <= 8 ? masks.at(static_cast<std::size_t>(channels - 1)) : 0;
}

/// The bit rate of the source's audio in kb/s, or 0 if it is not known. It is taken from the
/// header. If that has none, or only Vorbis's nominal one, it is also estimated from the size of
/// the file, provided that the file has no other track.
double kbits_of(const Decoder& source) {
  auto bytes = static_cast<double>(source.link_bytes());
  bool is_alone = source.file().duration > 0;
  for (const AVStream* stream : source.streams()) {
    bytes -= stream->attached_pic.size;
    is_alone &= stream == &source.audio() || av::is_cover(*stream);
  }
  // A rough allowance for the headers, and for the container's overhead on each packet.
  constexpr double kHeaderBytes = 4000;
  constexpr double kPayloadShare = 0.97;
  const double seconds = static_cast<double>(source.file().duration) / AV_TIME_BASE;
  const auto stated = static_cast<double>(source.audio().codecpar->bit_rate);
  const bool is_exact = stated > 0 && source.audio().codecpar->codec_id != AV_CODEC_ID_VORBIS;
  return std::max(stated, is_alone && !is_exact
                              ? kPayloadShare * 8 * (bytes - kHeaderBytes) / seconds
                              : 0) /
         1000;
}

}  // namespace

const Container* Container::find(const Path& path) {
  const std::string name = lower_case(path.filename());
  const auto* found = std::ranges::find_if(
      kContainers, [&](const Container& container) { return name.ends_with(container.ending); });
  return found == kContainers.end() ? nullptr : found;
}

const Container& Container::of(const Path& path) {
  if (const Container* container = find(path)) return *container;
  throw Failure(path.string() +
                " has to end in .wav, .flac, .ogg or .mp3, in .opus, .m4a, .m4b, .aac, .aiff, .wv "
                "or .mka, or for video in .mp4, .mov, .mkv, .webm or .ogv");
}

av::Owned<AVFormatContext> Container::make_file() const {
  AVFormatContext* file = nullptr;
  av::check<WriteFailure>(avformat_alloc_output_context2(&file, nullptr, muxer, nullptr));
  return av::Owned<AVFormatContext>(file);
}

Encoding::Encoding(const Container& container, const Decoder& source, Layout widest, double kbits,
                   Remarks& remarks)
    : container_(container), codec_(codec_for(container, source)) {
  choose_layout(widest, remarks);
  if (!is_lossy(codec_)) {
    if (kbits > 0) remarks.emplace_back("--bitrate does nothing for a lossless format");
    choose_depth(source, remarks);
  } else {
    choose_bit_rate(source, kbits, remarks);
  }
}

void Encoding::choose_layout(Layout source, Remarks& remarks) {
  const CodecLimits& limits = limits_of(codec_);
  const std::string limit = std::string(limits.name) + " holds " +
                            std::to_string(limits.most_channels) + " channels at most";
  layout_ = source.workable();
  layout_.channels = std::min(source.channels, limits.most_channels);
  if (is_lossy(codec_) || codec_ == Codec::kAlac)
    layout_.mask = usual_mask(codec_, layout_.channels);
  if (layout_.channels < source.channels) {
    // A downmix needs the loudspeaker positions. And whoever chooses a lossless format does not
    // want to lose channels.
    if (source.mask == 0 || !is_lossy(codec_))
      throw Failure("it has " + std::to_string(source.channels) + " channels, and " + limit);
    remarks.push_back(limit + ", so the " + std::to_string(source.channels) + " are mixed down");
  } else if (is_lossy(codec_) && (layout_.mask & ~source.mask & AV_CH_LOW_FREQUENCY) != 0) {
    remarks.push_back(std::string(limits.name) + " takes the fourth channel for a subwoofer, and " +
                      "keeps only its bass; .flac or .wav would keep it whole");
  } else if (source.mask != 0 && source.mask != layout_.mask &&
             source.mask != AV_CH_LAYOUT_5POINT1 && source.mask != AV_CH_LAYOUT_5POINT0) {
    remarks.push_back("the channels keep their order, but " + std::string(limits.name) +
                      " gives them other places");
  }

  // Opus is always decoded at 48 kHz, whatever went in.
  layout_.rate =
      codec_ == Codec::kOpus ? limits.highest_rate : std::min(layout_.rate, limits.highest_rate);
  if (limits.has_fixed_rates)
    layout_.rate = *std::ranges::lower_bound(kStandardRates, layout_.rate);
  if (layout_.rate != source.rate)
    remarks.push_back("the rate goes from " + std::to_string(source.rate) + " to " +
                      std::to_string(layout_.rate) + " Hz");
}

void Encoding::choose_depth(const Decoder& source, Remarks& remarks) {
  const auto format = av_get_packed_sample_fmt(static_cast<AVSampleFormat>(source.frame()->format));
  const int stated = source.audio().codecpar->bits_per_raw_sample;
  is_float_ = is_lossless(source) && (format == AV_SAMPLE_FMT_FLT || format == AV_SAMPLE_FMT_DBL);
  const int given = !is_lossless(source)       ? 16
                    : stated > 0 && !is_float_ ? stated
                                               : 8 * av_get_bytes_per_sample(format);
  const bool is_wav = container_.family == Family::kWav;
  depth_ = is_wav ? std::min((given + 7) / 8 * 8, is_float_ ? 64 : 32) : given <= 16 ? 16 : 24;
  is_float_ &= is_wav;
  if (depth_ < given)
    remarks.push_back("the depth goes from " + std::to_string(given) + " to " +
                      std::to_string(depth_) + " bits");
}

void Encoding::choose_bit_rate(const Decoder& source, double asked, Remarks& remarks) {
  const auto [rate, channels, mask] = layout_;
  const double full_rate_channels = channels * share_of_full_rate(rate);
  const double source_kbits = is_lossless(source) ? 0 : kbits_of(source);
  const double most_grown_kbits = source_kbits > 0 ? kMostGrowth * source_kbits : HUGE_VAL;
  const double wanted =
      asked > 0 ? asked
      : is_lossless(source)
          ? full_rate_channels * kFromLosslessKbits
          : std::max(source_kbits, std::min(full_rate_channels * kTargetKbits, most_grown_kbits));
  // The lowest of the scaled steps that reaches the wanted bit rate, or else the highest one that
  // does not exceed `most`.
  const auto first_that_reaches = [&](const auto& steps, double scale, double most) {
    double chosen = 0;
    for (const int step : steps) {
      if (chosen < wanted - 1 && step * scale <= most) chosen = step * scale;
    }
    return chosen;
  };
  double kbits = 0;
  if (codec_ == Codec::kMp3) {
    constexpr std::array kSteps{32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320};
    kbits = first_that_reaches(kSteps, 1, rate >= 32000 ? 320 : rate >= 16000 ? 160 : 64);
  } else if (codec_ == Codec::kVorbis) {
    kbits = first_that_reaches(kVorbisKbits, full_rate_channels, HUGE_VAL);
  } else {
    // Opus and AAC accept any bit rate within limits. The upper one is 256 kb/s for each channel of
    // Opus, and six bits for each sample of AAC.
    constexpr double kLeastKbitsPerChannel = 6;
    kbits =
        std::min(std::max(wanted, kLeastKbitsPerChannel * channels),
                 codec_ == Codec::kOpus ? 256.0 * channels : std::floor(0.006 * rate * channels));
  }
  kbits_per_second_ = static_cast<int>(std::ceil(kbits));
  if (asked > 0 && (kbits < asked - 1 || kbits > kMostGrowth * asked)) {
    remarks.push_back("the bit rate is " + std::to_string(kbits_per_second_) +
                      " kb/s, the nearest that " + limits_of(codec_).name + " allows");
  } else if (asked == 0 && kbits < source_kbits - 1 &&
             channels == source.frame()->ch_layout.nb_channels) {
    remarks.push_back("the bit rate goes from " + std::to_string(std::lround(source_kbits)) +
                      " to " + std::to_string(kbits_per_second_) + " kb/s, the most that " +
                      limits_of(codec_).name + " allows");
  }
}

av::Owned<AVCodecContext> Encoding::open_encoder(bool global_header) const {
  const std::string pcm = depth_ == 8 ? "pcm_u8"
                                      : (is_float_ ? "pcm_f" : "pcm_s") + std::to_string(depth_) +
                                            (container_.family == Family::kAiff ? "be" : "le");
  const std::string name = codec_ == Codec::kPcm ? pcm : limits_of(codec_).encoder;
  const AVCodec* codec = avcodec_find_encoder_by_name(name.c_str());
  if (codec == nullptr) throw WriteFailure("FFmpeg has been built without the encoder " + name);

  av::Owned<AVCodecContext> encoder(avcodec_alloc_context3(codec));
  AVSampleFormat format = depth_ == 64               ? AV_SAMPLE_FMT_DBL
                          : depth_ == 0 || is_float_ ? AV_SAMPLE_FMT_FLT
                          : depth_ > 16              ? AV_SAMPLE_FMT_S32
                          : depth_ > 8               ? AV_SAMPLE_FMT_S16
                                                     : AV_SAMPLE_FMT_U8;
  const bool is_packed = codec_ == Codec::kPcm || codec_ == Codec::kFlac || codec_ == Codec::kOpus;
  encoder->sample_fmt = is_packed ? format : av_get_planar_sample_fmt(format);
  encoder->bits_per_raw_sample = depth_;
  encoder->sample_rate = layout_.rate;
  encoder->time_base = {1, layout_.rate};
  encoder->ch_layout = av::layout_of(layout_.channels, layout_.mask);
  encoder->bit_rate = codec_ == Codec::kVorbis ? 0 : std::int64_t{1000} * kbits_per_second_;
  if (global_header) encoder->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
  if (codec_ == Codec::kMp3) encoder->compression_level = 2;  // what LAME calls high quality
  if (codec_ == Codec::kOpus) av_opt_set(encoder->priv_data, "vbr", "constrained", 0);
  if (codec_ == Codec::kVorbis) {
    const double each = kbits_per_second_ / (layout_.channels * share_of_full_rate(layout_.rate));
    const auto steps =
        std::ranges::count_if(kVorbisKbits, [&](int step) { return step < each + 1; });
    encoder->flags |= AV_CODEC_FLAG_QSCALE;
    encoder->global_quality =
        static_cast<int>(std::max<std::ptrdiff_t>(steps - 1, 0)) * FF_QP2LAMBDA;
  }
  if (avcodec_open2(encoder.get(), codec, nullptr) < 0)
    throw WriteFailure("the format cannot hold this rate or this arrangement of channels");
  return encoder;
}

}  // namespace hpshift::tool
