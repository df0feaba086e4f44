// SPDX-License-Identifier: GPL-2.0-or-later

#include "media/reader.h"

#include <algorithm>

#include "settings/settings.h"

namespace hpshift::tool {
namespace {

/// Matroska rounds its times to a millisecond, and some recorders are far rougher. So a gap is at
/// least the first where there is a picture, and else the second.
constexpr double kLeastGapSeconds = 0.02;
constexpr double kLeastLoneGapSeconds = 0.15;
/// Three times the default, which leaves the band flat up to 20 kHz at 44.1 kHz.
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
    const double least = keeps_sync_ ? kLeastGapSeconds : kLeastLoneGapSeconds;
    is_in_gap_ = gap * layout_.rate >= 1 && (is_in_gap_ || gap > least);
    if (is_in_gap_) {
      const std::size_t silent =
          std::min(static_cast<std::size_t>(gap * layout_.rate), least_frames);
      samples.resize(samples.size() + silent * channels);
      frames_ += silent;
      continue;
    }
    // Sound that overlaps, as where two pieces are joined, would fall behind the picture.
    if (!keeps_sync_ ||
        -gap < 2 * kLeastGapSeconds + static_cast<double>(frame.nb_samples) / frame.sample_rate) {
      adapt(frame, samples);
      convert(&frame, samples);
    }
    decoder_.next();
  }
  if (decoder_.frame() == nullptr) convert(nullptr, samples);
  return samples;
}

double Reader::gap_seconds() const {
  const std::optional<double> due = decoder_.frame_seconds();
  return origin_seconds_ && due ? *due - *origin_seconds_ - seconds() : 0;
}

/// With null, appends what the resampler still holds.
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

void Reader::adapt(const AVFrame& frame, std::vector<float>& samples) {
  const Layout given = Layout::of(frame);
  if (given == converted_layout_ && frame.format == converted_format_) return;
  convert(nullptr, samples);
  converted_layout_ = given;
  const int rate = std::max(widest_.rate, given.rate);
  if (given.channels > widest_.channels) widest_ = given;
  widest_.rate = rate;
  converted_format_ = frame.format;

  AVChannelLayout to = av::layout_of(layout_.channels, layout_.mask);
  AVChannelLayout from =
      given.channels == layout_.channels ? to : av::layout_of(given.channels, given.mask);
  SwrContext* converter = nullptr;
  av::check(swr_alloc_set_opts2(&converter, &to, AV_SAMPLE_FMT_FLT, layout_.rate, &from,
                                static_cast<AVSampleFormat>(frame.format), given.rate, 0, nullptr));
  converter_.reset(converter);
  av_opt_set_int(converter, "filter_size", kResamplerTaps, 0);
  av_opt_set_double(converter, "rematrix_maxval", 1, 0);
  if (swr_init(converter) < 0) throw Failure("its rate or its channels cannot be converted");
}

}  // namespace hpshift::tool
