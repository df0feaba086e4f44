// SPDX-License-Identifier: GPL-2.0-or-later

#include "media/reader.h"

#include <algorithm>

#include "settings/settings.h"

namespace hpshift::tool {
namespace {

/// The shortest gap that is filled in audio that has to stay in sync with other tracks. Anything
/// shorter is taken for rounding: Matroska's timestamps are only exact to a millisecond.
constexpr double kLeastGapInSyncSeconds = 0.02;
/// The shortest gap that is filled in audio that stands alone. It is longer because some recorders
/// write very rough timestamps, and a false gap would be heard.
constexpr double kLeastGapSeconds = 0.15;
/// The length of the resampling filter. Three times FFmpeg's default keeps the response flat up to
/// 20 kHz at a sample rate of 44.1 kHz.
constexpr int kResamplerTaps = 96;

}  // namespace

Layout Layout::of(const AVFrame& frame) {
  const int channels = frame.ch_layout.nb_channels;
  const std::uint64_t placed =
      frame.ch_layout.order == AV_CHANNEL_ORDER_NATIVE ? frame.ch_layout.u.mask : 0;
  return {.rate = frame.sample_rate,
          .channels = channels,
          .mask = channels == 1   ? AV_CH_LAYOUT_MONO
                  : channels == 2 ? AV_CH_LAYOUT_STEREO
                                  : placed};
}

Layout Layout::workable() const {
  if (std::cmp_greater(channels, Format::kMaxChannels))
    throw Failure("it has " + std::to_string(channels) +
                  " channels, and the effect takes 64 at most");
  return {.rate = std::clamp(rate, Format::kMinRate, Format::kMaxRate),
          .channels = channels,
          .mask = mask};
}

std::optional<std::vector<float>> Reader::read(std::size_t least_frames) {
  if (decoder_.frame() == nullptr) return std::nullopt;
  const auto channels = static_cast<std::size_t>(layout_.channels);
  std::vector<float> samples;
  samples.reserve(2 * least_frames * channels);
  while (samples.size() < least_frames * channels && decoder_.frame() != nullptr) {
    const AVFrame& frame = *decoder_.frame();
    const double gap = gap_seconds();
    const double least = keeps_sync_ ? kLeastGapInSyncSeconds : kLeastGapSeconds;
    is_in_gap_ = gap * layout_.rate >= 1 && (is_in_gap_ || gap > least);
    if (is_in_gap_) {
      const std::size_t silent =
          std::min(static_cast<std::size_t>(gap * layout_.rate), least_frames);
      samples.resize(samples.size() + silent * channels);
      frames_ += silent;
      continue;
    }
    // A block that lies wholly in the past is dropped, as happens where two joined pieces overlap.
    // Keeping it would make the audio fall behind the video.
    if (!keeps_sync_ || -gap < 2 * kLeastGapInSyncSeconds +
                                   static_cast<double>(frame.nb_samples) / frame.sample_rate) {
      match_converter_to(frame, samples);
      convert(&frame, samples);
    }
    decoder_.next();
  }
  if (decoder_.frame() == nullptr) convert(nullptr, samples);
  return samples;
}

/// How much later the current block's timestamp is than the end of the output so far. It is
/// negative if they overlap.
double Reader::gap_seconds() const {
  const std::optional<double> due = decoder_.frame_timestamp_seconds();
  return origin_seconds_ && due ? *due - *origin_seconds_ - seconds() : 0;
}

/// Converts a block and appends it to `samples`. With null, it flushes the resampler instead.
void Reader::convert(const AVFrame* frame, std::vector<float>& samples) {
  if (!converter_) return;
  const int given = frame != nullptr ? frame->nb_samples : 0;
  const int room = swr_get_out_samples(converter_.get(), given);
  const std::size_t before = samples.size();
  const auto channels = static_cast<std::size_t>(layout_.channels);
  samples.resize(before + static_cast<std::size_t>(room) * channels);
  auto* to = reinterpret_cast<std::uint8_t*>(samples.data() + before);
  const auto** from =
      frame != nullptr ? const_cast<const std::uint8_t**>(frame->extended_data) : nullptr;
  const auto made =
      static_cast<std::size_t>(av::check(swr_convert(converter_.get(), &to, room, from, given)));
  samples.resize(before + made * channels);
  frames_ += made;
}

/// Sets up a new converter if this block's format differs from the last one's. What the old
/// converter still holds is first appended to `samples`.
void Reader::match_converter_to(const AVFrame& frame, std::vector<float>& samples) {
  const Layout given = Layout::of(frame);
  if (given == converted_layout_ && frame.format == converted_format_) return;
  convert(nullptr, samples);
  converted_layout_ = given;
  const int rate = std::max(widest_.rate, given.rate);
  if (given.channels > widest_.channels) widest_ = given;
  widest_.rate = rate;
  converted_format_ = frame.format;

  AVChannelLayout to = av::layout_of(layout_.channels, layout_.mask);
  // With the same number of channels, nothing is remixed, whatever their positions are.
  AVChannelLayout from =
      given.channels == layout_.channels ? to : av::layout_of(given.channels, given.mask);
  SwrContext* converter = nullptr;
  av::check(swr_alloc_set_opts2(&converter, &to, AV_SAMPLE_FMT_FLT, layout_.rate, &from,
                                static_cast<AVSampleFormat>(frame.format), given.rate, 0, nullptr));
  converter_.reset(converter);
  av_opt_set_int(converter, "filter_size", kResamplerTaps, 0);
  // A downmix is scaled so that it cannot clip.
  av_opt_set_double(converter, "rematrix_maxval", 1, 0);
  if (swr_init(converter) < 0) throw Failure("its rate or its channels cannot be converted");
}

}  // namespace hpshift::tool
