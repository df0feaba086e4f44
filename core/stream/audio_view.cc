#include "stream/audio_view.h"

#include <limits>
#include <type_traits>

#include "simd/kernels.h"

namespace hpshift {
namespace {

/// 100 dB over full scale, which leaves room for floats that hold 16-bit values.
constexpr float kAbsurd = 1e5F;
/// 300 dB under full scale. Squares of smaller samples would be subnormal.
constexpr float kInaudible = 1e-15F;

template <class Sample>
constexpr double kFullScale = std::is_integral_v<Sample>
                                  ? -static_cast<double>(std::numeric_limits<Sample>::min())
                                  : 1;

template <class Sample>
Sample to_sample(float value) {
  if constexpr (std::is_integral_v<Sample>) {
    const double scaled =
        std::min(std::max(value * kFullScale<Sample>, -kFullScale<Sample>), kFullScale<Sample> - 1);
    return static_cast<Sample>(scaled + std::copysign(0.5, scaled));
  } else {
    return value;
  }
}

/// Calls visit(channel, its first sample at `offset`, the step to the next) with the view's own
/// type.
template <class Void, class Visit>
void for_each_channel(AudioView<Void> view, std::size_t channels, std::size_t offset, Visit visit) {
  const auto as = [&]<class Sample>(Sample /*tag*/) {
    using Pointer = std::conditional_t<std::is_const_v<Void>, const Sample*, Sample*>;
    for (std::size_t c = 0; c < channels; ++c) {
      if (view.interleaved) {
        visit(c, static_cast<Pointer>(view.planes[0]) + offset * channels + c, channels);
      } else {
        visit(c, static_cast<Pointer>(view.planes[c]) + offset, std::size_t{1});
      }
    }
  };
  switch (view.format) {
    case SampleFormat::kF32:
      return as(float{});
    case SampleFormat::kF64:
      return as(double{});
    case SampleFormat::kS16:
      return as(std::int16_t{});
    case SampleFormat::kS32:
      return as(std::int32_t{});
  }
}

template <class Void>
bool is_float_pairs(AudioView<Void> view, std::size_t channels) {
  return view.format == SampleFormat::kF32 && view.interleaved && channels == 2;
}

}  // namespace

bool import_audio(InputView from, std::size_t offset, std::size_t frames,
                  SampleQueue& to) noexcept {
  const Frame first = to.extend(frames);
  if (is_float_pairs(from, to.channels())) {
    simd::kernels().deinterleave_pair(static_cast<const float*>(from.planes[0]) + 2 * offset,
                                      to.at(0, first), to.at(1, first), frames);
  } else {
    for_each_channel(from, to.channels(), offset,
                     [&]<class Sample>(std::size_t c, const Sample* samples, std::size_t step) {
                       constexpr auto kScale = static_cast<float>(1 / kFullScale<Sample>);
                       float* plane = to.at(c, first);
                       for (std::size_t n = 0; n < frames; ++n)
                         plane[n] = static_cast<float>(samples[n * step]) * kScale;
                     });
  }
  bool damaged = false;
  for (std::size_t c = 0; c < to.channels(); ++c) {
    damaged |= simd::kernels().sanitise(to.at(c, first), frames, kInaudible, kAbsurd);
  }
  return !damaged;
}

void export_audio(SampleQueue& from, std::size_t frames, OutputView to,
                  std::size_t offset) noexcept {
  const Frame first = from.begin();
  if (is_float_pairs(to, from.channels())) {
    simd::kernels().interleave_pair(from.at(0, first), from.at(1, first),
                                    static_cast<float*>(to.planes[0]) + 2 * offset, frames);
  } else {
    for_each_channel(to, from.channels(), offset,
                     [&]<class Sample>(std::size_t c, Sample* samples, std::size_t step) {
                       const float* plane = from.at(c, first);
                       for (std::size_t n = 0; n < frames; ++n)
                         samples[n * step] = to_sample<Sample>(plane[n]);
                     });
  }
  from.discard_before(first + static_cast<Frame>(frames));
}

}  // namespace hpshift
