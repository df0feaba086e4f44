// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/shifter/band_splitter.h"

#include "simd/kernels.h"
#include "support/ramp.h"
#include "transform/window.h"

namespace hpshift {
namespace {

/// The shape of the Kaiser window. It puts the filter's stop band 68 dB down.
constexpr double kKaiserBeta = 6.6;
/// The width of the transition from stop band to pass band that this window and length give.
constexpr double kTransitionHz = 270;

}  // namespace

BandSplitter::BandSplitter(double rate, std::size_t delay_frames)
    : rate_(rate),
      delay_frames_(delay_frames),
      fade_frames_(static_cast<std::size_t>(Ramp::kLeastSeconds * rate)),
      window_(delay_frames + 1),
      taps_(history(delay_frames)),
      old_taps_(taps_.size()) {
  for (std::size_t n = 0; n <= delay_frames; ++n) {
    const double x = static_cast<double>(n) / static_cast<double>(delay_frames);
    window_[n] = static_cast<float>(kaiser_window(x, kKaiserBeta));
  }
}

/// Adds `sign` times a high-pass filter to the taps: a unit impulse minus a windowed sinc. With an
/// edge at 0 Hz it passes everything.
void BandSplitter::add_high_pass(double edge_hz, float sign) {
  const double cutoff = std::min(edge_hz / rate_, 0.5);
  float* centre = taps_.data() + taps_.size() - 1 - delay_frames_;
  *centre += sign * static_cast<float>(1 - 2 * cutoff);
  for (std::size_t n = 1; n <= delay_frames_; ++n) {
    const auto time = static_cast<double>(n);
    const float tap =
        sign * window_[n] * static_cast<float>(std::sin(kTwoPi * cutoff * time) / (kPi * time));
    *(centre + n) -= tap;
    *(centre - n) -= tap;
  }
}

/// A band-pass is the high-pass at the low edge minus the one at the high edge. If the edges have
/// changed places, adding the whole signal turns that into a band-stop.
void BandSplitter::design(const Band& band) {
  std::swap(taps_, old_taps_);
  std::ranges::fill(taps_, 0.0F);
  // Below kTransitionHz, the transition would reach more than an octave under the edge. The cutoff
  // is then raised, so that all below half of `band-low` stays in the stop band.
  const double low_hz = band.low_hz;
  add_high_pass(low_hz > 0 && !band.protects_middle()
                    ? std::max(low_hz, (low_hz + kTransitionHz) / 2)
                    : low_hz,
                1);
  if (band.high_hz > 0) add_high_pass(band.high_hz, -1);
  if (band.protects_middle()) add_high_pass(0, 1);
  band_ = band;
  fade_left_ = designed_ ? fade_frames_ : 0;
  designed_ = true;
}

void BandSplitter::process(const SampleQueue& input, const Band& band, Planes& in_band) noexcept {
  // A further change of the band waits until the crossfade is over.
  if (!designed_ || (fade_left_ == 0 && band != band_)) design(band);

  const Frame first = input.end() - static_cast<Frame>(in_band.length() + taps_.size() - 1);
  for (std::size_t c = 0; c < in_band.count(); ++c) {
    const float* x = input.at(c, first, in_band.length() + taps_.size() - 1);
    for (std::size_t n = 0; n < in_band.length(); ++n) {
      in_band[c][n] = simd::kernels().dot(x + n, taps_.data(), taps_.size());
      if (n >= fade_left_) continue;
      const float old_share =
          smoothstep(static_cast<float>(fade_left_ - n) / static_cast<float>(fade_frames_));
      in_band[c][n] +=
          old_share * (simd::kernels().dot(x + n, old_taps_.data(), taps_.size()) - in_band[c][n]);
    }
  }
  fade_left_ -= std::min(fade_left_, in_band.length());
}

}  // namespace hpshift
