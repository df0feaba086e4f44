#include "media/reader.h"

#include <algorithm>

#include "effect/settings.h"

namespace hpshift::tool {
namespace {

/// Matroska rounds its times to a millisecond, and some recorders are rougher. A jump of more than
/// the second is a new clock, and no gap.
constexpr double kLeastGapSeconds = 0.02;
constexpr double kLongestGapSeconds = 600;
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

std::optional<Piece> Reader::read(std::size_t least_frames) {
  if (decoder_.frame() == nullptr) return std::nullopt;
  const auto channels = static_cast<std::size_t>(layout_.channels);
  Piece piece;
  piece.samples.reserve(2 * least_frames * channels);
  while (piece.samples.size() < least_frames * channels && decoder_.frame() != nullptr) {
    if (const std::size_t silent = std::min(frames_missing(), least_frames); silent > 0) {
      piece.samples.resize(piece.samples.size() + silent * channels);
      frames_ += silent;
      continue;
    }
    adapt(*decoder_.frame(), piece.samples);
    convert(decoder_.frame(), piece.samples);
    decoder_.next();
  }
  if (decoder_.frame() == nullptr) convert(nullptr, piece.samples);
  piece.packets = decoder_.take_packets();
  return piece;
}

std::size_t Reader::frames_missing() const {
  const std::optional<double> due = decoder_.frame_seconds();
  if (!origin_seconds_ || !due) return 0;
  const double gap = *due - *origin_seconds_ - seconds();
  const bool is_gap =
      (!converter_ || gap > kLeastGapSeconds) && gap > 0 && gap < kLongestGapSeconds;
  return is_gap ? static_cast<std::size_t>(gap * layout_.rate) : 0;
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
