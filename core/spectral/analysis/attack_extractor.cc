// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/analysis/attack_extractor.h"

#include <numeric>
#include <utility>

#include "engine/durations.h"
#include "support/shared_cache.h"

namespace hpshift {
namespace {

using simd::kernels;

/// At 44.1 and 48 kHz.
constexpr std::size_t kAttackFrames = 1024;

/// An attack is whole for this long, and then fades out. Longer costs tuning, and shorter punch.
constexpr double kSharpSeconds = 0.007;
constexpr double kFadeSeconds = 0.0087;

/// A bin is taken as far as it has risen over a factor times its power before. Below a corner the
/// factor is higher: a low note has no pitch in so short a time, and only a real hit should lose
/// it. With one factor for all, a close triad is 43 dB pure instead of 83.
constexpr float kRiseFactor = 1.1F;
constexpr float kLowRiseFactor = 7;
constexpr float kLowCornerHz = 600;

/// A soft onset that brings less than this share of the power is only a beat of a held chord,
/// whose purity would fall by 27 dB in `quality`.
constexpr float kLeastSoftShare = 1e-4F;

/// Goes from 0 at `start` to 1 `length` frames later.
float step(std::size_t n, std::size_t start, std::size_t length) {
  return smoothstep((static_cast<float>(n) + 0.5F - static_cast<float>(start)) /
                    static_cast<float>(length));
}

std::size_t most_attacks(StftShape shape, const AttackFrame& frame) {
  return shape.hop() / (frame.fade_start - frame.onset) + 1;
}

}  // namespace

AttackFrame::AttackFrame(StftShape shape, double rate)
    : size(std::min(frames_at(rate, kAttackFrames), shape.size / 2)),
      onset(size / 8),
      fade_start(onset + std::min(static_cast<std::size_t>(kSharpSeconds * rate), size * 3 / 8)),
      fade_frames(std::min(static_cast<std::size_t>(kFadeSeconds * rate), size * 3 / 8)),
      cut(size) {
  for (std::size_t n = 0; n < size; ++n) {
    cut[n] = (step(n, onset / 2, onset / 2) - step(n, fade_start, fade_frames)) /
             static_cast<float>(size);
  }
}

AttackExtractor::AttackExtractor(StftShape shape, Format format)
    : shape_(shape),
      windows_(shared_instance<WindowTables>(shape.size, shape.overlap, shape.window)),
      rate_(format.rate),
      frame_(shape, format.rate),
      taper_(frame_.size),
      fft_(frame_.size),
      rest_(format.channels, shape.size + shape.hop()),
      spectra_(most_attacks(shape, frame_) * format.channels, frame_.size / 2 + 1),
      power_before_(1, spectra_.length()),
      power_after_(1, spectra_.length()),
      mask_(1, spectra_.length()),
      shares_(kRemembered, spectra_.length()) {
  attacks_.reserve(most_attacks(shape, frame_));
  const std::size_t fall = frame_.fade_start + frame_.fade_frames / 2;
  for (std::size_t n = 0; n < frame_.size; ++n)
    taper_[n] = step(n, 0, frame_.onset) - step(n, fall, frame_.size - fall);
}

std::span<const Attack> AttackExtractor::extract(const SampleQueue& input,
                                                 std::span<const Onset> onsets,
                                                 const Guide& guide) noexcept {
  take_in(input);
  attacks_.clear();
  const auto size = static_cast<Frame>(frame_.size);
  const Frame first = input.end() - static_cast<Frame>(shape_.size);
  const Frame last_end = input.end() - static_cast<Frame>(shape_.hop());
  for (const Onset& onset : onsets) {
    const Frame start = onset.frame - static_cast<Frame>(frame_.onset);
    const bool just_complete = start + size > last_end && start + size <= input.end();
    if (!just_complete || onset.frame < next_onset_) continue;
    next_onset_ = onset.frame + static_cast<Frame>(frame_.fade_start - frame_.onset);

    const std::size_t first_row = attacks_.size() * rest_.channels();
    measure(start - size, first_row, power_before_[0]);
    measure(start, first_row, power_after_[0]);
    compare(onset.frame);
    make_mask(guide);
    if (onset.soft && masked_share() < kLeastSoftShare) continue;
    const double taken = subtract(start, first_row);
    const auto position = static_cast<std::size_t>(start - first);
    attacks_.push_back(
        {.start = position,
         .spectra = &spectra_,
         .first_row = first_row,
         .energy = taken * windows_->share_to_come(
                               shape_.hop(), position + (frame_.onset + frame_.fade_start) / 2)});
  }
  return attacks_;
}

float AttackExtractor::masked_share() const {
  const std::size_t bins = whole_vectors(mask_.length() - 1);
  const float all = std::accumulate(power_after_[0], power_after_[0] + bins, 1e-30F);
  return kernels().weighted_energy(mask_[0], power_after_[0], bins) / all;
}

void AttackExtractor::take_in(const SampleQueue& input) {
  const Frame first = input.end() - static_cast<Frame>(shape_.size);
  if (!std::exchange(started_, true)) {
    rest_.restart(first - static_cast<Frame>(shape_.hop()));
    rest_.append_silence(shape_.hop());
    next_onset_ = first;
    remembered_ = {};
  }
  rest_.discard_before(first - static_cast<Frame>(shape_.hop()));
  rest_.append(input, rest_.end(), static_cast<std::size_t>(input.end() - rest_.end()));
}

void AttackExtractor::measure(Frame start, std::size_t first_row, float* power) {
  for (std::size_t c = 0; c < rest_.channels(); ++c) {
    const simd::Split bins = spectra_[first_row + c];
    kernels().multiply(rest_.at(c, start, frame_.size), taper_.data(), fft_.samples(), frame_.size);
    fft_.forward(bins);
    kernels().power(bins, c > 0, power, spectra_.length());
  }
}

void AttackExtractor::compare(Frame onset) {
  newest_ = (newest_ + 1) % kRemembered;
  remembered_[newest_] = onset;
  const float* before = power_before_[0];
  const float* after = power_after_[0];
  float* shares = shares_[newest_];
  const auto around = [](const float* x) { return x[0] + x[-1] + x[1] + 0.75F * (x[-2] + x[2]); };
  for (std::size_t k = 0; k < shares_.length(); ++k)
    shares[k] = around(before + k) / (around(after + k) + 1e-30F);
}

std::span<const float> AttackExtractor::shares_before(Frame onset) const {
  const auto* found = std::ranges::find(remembered_, std::optional(onset));
  if (found == remembered_.end()) return {};
  return {shares_[static_cast<std::size_t>(found - remembered_.begin())], shares_.length()};
}

void AttackExtractor::make_mask(const Guide& guide) {
  const float* shares = shares_[newest_];
  float* mask = mask_[0];
  const auto bins = static_cast<int>(mask_.length());
  const auto amount = static_cast<float>(guide.transients);
  const double bin_hz = rate_ / static_cast<double>(frame_.size);
  const auto corners_per_bin = static_cast<float>(bin_hz) / kLowCornerHz;
  for (int k = 0; k < bins; ++k) {
    const float factor =
        kRiseFactor +
        kLowRiseFactor / (1 + square(square(static_cast<float>(k) * corners_per_bin)));
    mask[k] = amount * std::max(0.0F, 1 - factor * shares[k]);
  }

  // What lies outside the band or will cross an edge is left for the vocoder.
  const auto bin_that_goes_to = [&](double hz) {
    const double bin = std::round((hz - guide.shift_hz) / guide.pitch / bin_hz);
    return static_cast<std::ptrdiff_t>(std::clamp(bin, 0.0, static_cast<double>(bins - 1)));
  };
  std::fill(mask, mask + bin_that_goes_to(0), 0.0F);
  std::fill(mask + bin_that_goes_to(rate_ / 2), mask + bins, 0.0F);
  for (int k = 0; guide.band.is_limited() && k < bins; ++k)
    mask[k] *= guide.band.share(static_cast<double>(k) * bin_hz, 2 * bin_hz);
}

/// Applies the mask, and returns the energy that this takes from the input.
double AttackExtractor::subtract(Frame start, std::size_t first_row) {
  double taken = 0;
  for (std::size_t c = 0; c < rest_.channels(); ++c) {
    const simd::Split bins = spectra_[first_row + c];
    kernels().multiply(bins.re, mask_[0], bins.re, whole_vectors(mask_.length()));
    kernels().multiply(bins.im, mask_[0], bins.im, whole_vectors(mask_.length()));
    fft_.inverse(bins);
    taken -= kernels().overlap_add(fft_.samples(), frame_.cut.data(), -1,
                                   rest_.at(c, start, frame_.size), frame_.size);
  }
  return taken;
}

}  // namespace hpshift
