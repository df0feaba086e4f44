#include "encoding.h"

#include <gst/audio/audio.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "effect/settings.h"

namespace hpshift::tool {
namespace {

using Tags = Container::Tags;

constexpr std::array<Container, 13> kContainers{{
    {".wav", Codec::kPcm, nullptr, Tags::kRiff},
    {".flac", Codec::kFlac, nullptr, Tags::kVorbis},
    {".ogg", Codec::kVorbis, "oggmux", Tags::kVorbis},
    {".oga", Codec::kVorbis, "oggmux", Tags::kVorbis},
    {".opus", Codec::kOpus, "oggmux", Tags::kVorbis},
    {".mp3", Codec::kMp3, "id3v2mux", Tags::kId3},
    {".m4a", Codec::kAac, "mp4mux", Tags::kMp4},
    {".mp4", Codec::kAac, "mp4mux", Tags::kMp4, true},
    {".m4v", Codec::kAac, "mp4mux", Tags::kMp4, true},
    {".mov", Codec::kAac, "qtmux", Tags::kMp4, true},
    {".mkv", Codec::kOpus, "matroskamux", Tags::kMatroska, true},
    {".webm", Codec::kOpus, "webmmux", Tags::kMatroska, true},
    {".ogv", Codec::kVorbis, "oggmux", Tags::kVorbis, true},
}};

/// In the order of Codec.
struct CodecFacts {
  const char* name;
  const char* encoder;
  int most_channels;
};
constexpr std::array<CodecFacts, 7> kCodecs{{{"WAV", "wavenc", Format::kMaxChannels},
                                             {"FLAC", "flacenc", 8},
                                             {"Vorbis", "vorbisenc", Format::kMaxChannels},
                                             {"Opus", "opusenc", 8},
                                             {"MP3", "lamemp3enc", 2},
                                             {"AAC", "avenc_aac", 6},
                                             {"ALAC", "avenc_alac", 8}}};

const CodecFacts& facts_of(Codec codec) {
  return kCodecs.at(static_cast<std::size_t>(codec));
}

/// What a channel gets at the least, and from a lossless source, in kb/s at 44.1 kHz.
constexpr double kLeastKbits = 96;
constexpr double kFromLosslessKbits = 128;

/// A container that holds several kinds of codec keeps the source's kind where it can.
Codec codec_for(const Container& container, const Source& source) {
  if (container.tags == Tags::kMp4 && source.codec == "audio/x-alac") return Codec::kAlac;
  if (container.tags != Tags::kMatroska) return container.codec;
  if (source.is_lossless && container.ending == std::string_view(".mkv")) return Codec::kFlac;
  return source.rate == 48000 && source.codec != "audio/x-vorbis" ? Codec::kOpus : Codec::kVorbis;
}

const char* encoder_for(Codec codec) {
  if (codec == Codec::kAac) {
    for (const char* other : {"fdkaacenc", "avenc_aac", "voaacenc"}) {
      if (has_element(other)) return other;
    }
  }
  return facts_of(codec).encoder;
}

/// The lowest that the encoder takes and that is no lower, or else its highest.
int rate_for(const char* encoder, int rate) {
  const Owned<GstElement> element = make_element(encoder);
  const Owned<GstPad> sink(gst_element_get_static_pad(element.get(), "sink"));
  const Owned<GstCaps> taken(gst_pad_get_pad_template_caps(sink.get()));
  int best = 0;
  for (const int candidate :
       {rate, 8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 96000, 192000}) {
    const Owned<GstCaps> caps(
        gst_caps_new_simple("audio/x-raw", "rate", G_TYPE_INT, candidate, nullptr));
    if (best < rate && gst_caps_can_intersect(caps.get(), taken.get())) best = candidate;
  }
  return best;
}

/// libvorbis refuses many bit rates but no quality. These are the nominal rates for a channel of
/// stereo at 44.1 kHz, at qualities of 0.6, 0.7 and so on.
constexpr std::array kVorbisKbits{96, 112, 128, 160, 240};

double share_of_full_rate(int rate) {
  return std::min(1.0, rate / 44100.0);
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
                " has to end in .wav, .flac, .ogg or .mp3, in .opus or .m4a, or for video in .mp4, "
                ".mov, .mkv, .webm or .ogv");
}

Encoding::Encoding(const Container& container, const Source& source, Remarks& remarks)
    : container_(container), codec_(codec_for(container, source)), encoder_(encoder_for(codec_)) {
  choose_layout(source, remarks);
  if (codec_ == Codec::kPcm || codec_ == Codec::kFlac || codec_ == Codec::kAlac) {
    choose_depth(source, remarks);
  } else {
    choose_bit_rate(source, remarks);
  }
}

void Encoding::choose_layout(const Source& source, Remarks& remarks) {
  const CodecFacts& facts = facts_of(codec_);
  const std::string limit = std::string(facts.name) + " holds " +
                            std::to_string(facts.most_channels) + " channels at most";
  channels_ = std::min(source.channels, facts.most_channels);
  // What is asked for losslessly is not mixed down behind the user's back.
  if (channels_ < source.channels && (!source.is_placed || codec_ == Codec::kFlac))
    throw Failure("it has " + std::to_string(source.channels) + " channels, and " + limit);
  if (channels_ < source.channels)
    remarks.push_back(limit + ", so the " + std::to_string(source.channels) + " are mixed down");

  rate_ = rate_for(encoder_, std::clamp(source.rate, Format::kMinRate, Format::kMaxRate));
  if (codec_ == Codec::kOpus) rate_ = 48000;  // at which it is always decoded
  if (rate_ != source.rate)
    remarks.push_back("the rate goes from " + std::to_string(source.rate) + " to " +
                      std::to_string(rate_) + " Hz");
}

void Encoding::choose_depth(const Source& source, Remarks& remarks) {
  const bool is_flac = codec_ == Codec::kFlac;
  if (source.depth <= 8) {
    format_ = is_flac ? "S8" : "U8";
  } else if (source.depth <= 16) {
    format_ = "S16LE";
  } else if (source.depth <= 24 || is_flac) {
    format_ = codec_ == Codec::kAlac ? "S32LE" : "S24LE";
    if (source.depth > 24)
      remarks.push_back("the depth goes from " + std::to_string(source.depth) + " to 24 bits");
  } else {
    format_ = source.depth > 32 ? "F64LE" : source.is_float ? "F32LE" : "S32LE";
  }
}

void Encoding::choose_bit_rate(const Source& source, Remarks& remarks) {
  const double full = channels_ * share_of_full_rate(rate_);
  const double sources = source.is_lossless ? 0 : source.bits_per_second / 1000;
  const double wanted =
      std::max(sources, full * (source.is_lossless ? kFromLosslessKbits : kLeastKbits));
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
    kbits = first_that_reaches(kSteps, 1, rate_ >= 32000 ? 320 : rate_ >= 16000 ? 160 : 64);
  } else if (codec_ == Codec::kVorbis) {
    kbits = first_that_reaches(kVorbisKbits, full, HUGE_VAL);
  } else {
    // AAC has at most six bits for a sample.
    kbits = std::min(wanted, codec_ == Codec::kOpus ? std::min(256.0 * channels_, 650.0)
                                                    : 0.006 * rate_ * channels_);
  }
  kbits_per_second_ = static_cast<int>(std::ceil(kbits));
  if (kbits < sources - 1 && channels_ == source.channels) {
    remarks.push_back("the bit rate goes from " + std::to_string(std::lround(sources)) + " to " +
                      std::to_string(kbits_per_second_) + " kb/s, the most that " +
                      facts_of(codec_).name + " allows");
  }
}

std::string Encoding::working_caps() const {
  return "audio/x-raw,format=" GST_AUDIO_NE(F32) ",layout=interleaved,rate=" +
         std::to_string(rate_) + ",channels=" + std::to_string(channels_);
}

double Encoding::ceiling_db() const {
  return format_.empty() ? -2 : -1;
}

void Encoding::configure(GstElement* encoder) const {
  const auto set = [&](const char* name, const std::string& value) {
    gst_util_set_object_arg(G_OBJECT(encoder), name, value.c_str());
  };
  if (codec_ == Codec::kMp3) {
    set("target", "bitrate");
    set("cbr", "true");
    set("encoding-engine-quality", "high");
    set("bitrate", std::to_string(kbits_per_second_));
  } else if (codec_ == Codec::kVorbis) {
    const double each = kbits_per_second_ / (channels_ * share_of_full_rate(rate_));
    const auto steps =
        std::ranges::count_if(kVorbisKbits, [&](int step) { return step < each + 1; });
    g_object_set(encoder, "quality", 0.5 + 0.1 * static_cast<double>(steps), nullptr);
  } else if (format_.empty()) {
    set("bitrate", std::to_string(1000 * kbits_per_second_));
  }
}

Encoding::Parts Encoding::add_to(Pipeline& pipeline, GstElement* after, double seconds) const {
  after = pipeline.add(after, "audioconvert");
  // Silence stays silent, and settings that change nothing give the same samples.
  gst_util_set_object_arg(G_OBJECT(after), "dithering", "none");
  if (!format_.empty()) after = pipeline.add_filter(after, "audio/x-raw,format=" + format_);
  GstElement* encoder = after = pipeline.add(after, encoder_);
  configure(encoder);

  constexpr double kMostWavBytes = 4.2e9;
  if (codec_ == Codec::kPcm) {
    const int bits = std::stoi(format_.substr(1));
    const bool fits = seconds * rate_ * channels_ * bits / 8 < kMostWavBytes;
    after = pipeline.add_filter(after, fits ? "audio/x-wav" : "audio/x-rf64");
  }
  if (container_.muxer != nullptr) after = pipeline.add(after, container_.muxer);
  return {.encoder = encoder, .last = after};
}

}  // namespace hpshift::tool
