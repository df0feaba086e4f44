// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/audio_view.h"

#include <bit>
#include <concepts>
#include <cstring>
#include <type_traits>

#include "simd/kernels.h"

namespace hpshift {
namespace {

/// A larger sample is taken for damage, and becomes silence. It is 100 dB over full scale, which
/// leaves room for floats that hold 16-bit values.
constexpr float kLargestSample = 1e5F;
/// A smaller sample, 300 dB under full scale, becomes 0. Products of such samples would soon be
/// subnormal.
constexpr float kSmallestSample = 1e-15F;

/// Clipping is reported above this peak. Anything less is a rounding error on a full-scale signal.
constexpr float kClipped = 1.0001F;

/// A signed integer of `kBits`, kept in a `Word`.
template <class Word, int kBits>
struct Integer {
  static constexpr double kFullScale = 1LL << (kBits - 1);
  /// The type in which it is scaled and rounded. A float has too few bits to do that for 24 or 32.
  using Real = std::conditional_t<kBits == 16, float, double>;

  Word word;
};

/// The word of a packed 24-bit sample: the low three bytes of an int32_t.
struct ThreeBytes {
  ThreeBytes() = default;
  explicit ThreeBytes(std::int32_t value) {
    std::memcpy(bytes.data(), reinterpret_cast<const char*>(&value) + kSpareByte, 3);
  }
  explicit operator std::int32_t() const {
    std::int32_t value = 0;
    std::memcpy(reinterpret_cast<char*>(&value) + kSpareByte, bytes.data(), 3);
    return value;
  }

  /// The offset of those three bytes in an int32_t.
  static constexpr int kSpareByte = std::endian::native == std::endian::big ? 1 : 0;
  std::array<char, 3> bytes;
};

/// Stereo is converted this many frames at a time, and then split or joined by a kernel.
constexpr std::size_t kPieceFrames = 256;

template <std::floating_point Sample>
float to_float(Sample sample) {
  return static_cast<float>(sample);
}

/// Scales full scale to 1. The shift drops whatever the word holds above its `kBits`, and sets the
/// sign.
template <class Word, int kBits>
float to_float(Integer<Word, kBits> sample) {
  return static_cast<float>(static_cast<std::int32_t>(sample.word) << (32 - kBits)) * 0x1p-31F;
}

/// Converts from a float. An integer is clipped, and rounded to the nearest.
template <class Sample>
Sample to_sample(float value) {
  if constexpr (std::floating_point<Sample>) {
    return value;
  } else {
    using Real = typename Sample::Real;
    constexpr auto kScale = static_cast<Real>(Sample::kFullScale);
    const Real scaled = std::min(std::max(value * kScale, -kScale), kScale - 1);
    const auto rounded = static_cast<std::int32_t>(scaled + std::copysign(Real{0.5}, scaled));
    return {static_cast<decltype(Sample::word)>(rounded)};
  }
}

/// Calls visit() with a value of the format's own type.
template <class Visit>
void with_sample_type(SampleFormat format, Visit visit) {
  switch (format) {
    case SampleFormat::kF32:
      return visit(float{});
    case SampleFormat::kF64:
      return visit(double{});
    case SampleFormat::kS16:
      return visit(Integer<std::int16_t, 16>{});
    case SampleFormat::kS24:
      return visit(Integer<ThreeBytes, 24>{});
    case SampleFormat::kS24In32:
      return visit(Integer<std::int32_t, 24>{});
    case SampleFormat::kS32:
      return visit(Integer<std::int32_t, 32>{});
  }
}

/// The fast path for interleaved stereo on the way in.
template <class Sample>
void import_pairs(const Sample* pairs, float* left, float* right, std::size_t frames) {
  if constexpr (std::is_same_v<Sample, float>) {
    simd::kernels().deinterleave_pair(pairs, left, right, frames);
  } else {
    std::array<float, 2 * kPieceFrames> floats;
    for (std::size_t n = 0; n < frames; n += kPieceFrames) {
      const std::size_t count = std::min(kPieceFrames, frames - n);
      std::transform(pairs + 2 * n, pairs + 2 * (n + count), floats.begin(),
                     [](Sample x) { return to_float(x); });
      import_pairs(floats.data(), left + n, right + n, count);
    }
  }
}

/// The fast path for interleaved stereo on the way out.
template <class Sample>
void export_pairs(const float* left, const float* right, Sample* pairs, std::size_t frames) {
  if constexpr (std::is_same_v<Sample, float>) {
    simd::kernels().interleave_pair(left, right, pairs, frames);
  } else {
    std::array<float, 2 * kPieceFrames> floats;
    for (std::size_t n = 0; n < frames; n += kPieceFrames) {
      const std::size_t count = std::min(kPieceFrames, frames - n);
      export_pairs(left + n, right + n, floats.data(), count);
      std::transform(floats.data(), floats.data() + 2 * count, pairs + 2 * n,
                     [](float x) { return to_sample<Sample>(x); });
    }
  }
}

/// The first sample of a channel at `offset`.
template <class Sample, class Void>
Sample* start_of(AudioView<Void> view, std::size_t channel, std::size_t channels,
                 std::size_t offset) {
  return view.interleaved ? static_cast<Sample*>(view.planes[0]) + offset * channels + channel
                          : static_cast<Sample*>(view.planes[channel]) + offset;
}

}  // namespace

bool import_audio(InputView from, std::size_t offset, std::size_t frames,
                  SampleQueue& to) noexcept {
  const Frame first = to.extend(frames);
  const std::size_t step = from.interleaved ? to.channels() : 1;
  with_sample_type(from.format, [&]<class Sample>(Sample /*tag*/) {
    if (step == 2)
      return import_pairs(start_of<const Sample>(from, 0, 2, offset), to.at(0, first, frames),
                          to.at(1, first, frames), frames);
    for (std::size_t c = 0; c < to.channels(); ++c) {
      const Sample* samples = start_of<const Sample>(from, c, to.channels(), offset);
      float* plane = to.at(c, first, frames);
      for (std::size_t n = 0; n < frames; ++n) plane[n] = to_float(samples[n * step]);
    }
  });
  bool damaged = false;
  for (std::size_t c = 0; c < to.channels(); ++c) {
    damaged |=
        simd::kernels().sanitise(to.at(c, first, frames), frames, kSmallestSample, kLargestSample);
  }
  return !damaged;
}

bool export_audio(SampleQueue& from, std::size_t frames, OutputView to,
                  std::size_t offset) noexcept {
  const Frame first = from.begin();
  const std::size_t step = to.interleaved ? from.channels() : 1;
  with_sample_type(to.format, [&]<class Sample>(Sample /*tag*/) {
    if (step == 2)
      return export_pairs(from.at(0, first, frames), from.at(1, first, frames),
                          start_of<Sample>(to, 0, 2, offset), frames);
    for (std::size_t c = 0; c < from.channels(); ++c) {
      Sample* samples = start_of<Sample>(to, c, from.channels(), offset);
      const float* plane = from.at(c, first, frames);
      for (std::size_t n = 0; n < frames; ++n) samples[n * step] = to_sample<Sample>(plane[n]);
    }
  });
  from.discard_before(first + static_cast<Frame>(frames));
  if (to.format == SampleFormat::kF32 || to.format == SampleFormat::kF64) return true;
  for (std::size_t c = 0; c < from.channels(); ++c) {
    if (simd::kernels().peak(from.at(c, first, frames), frames) > kClipped) return false;
  }
  return true;
}

}  // namespace hpshift
