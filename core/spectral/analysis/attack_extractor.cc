// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/analysis/attack_extractor.h"

#include <numeric>
#include <utility>

#include "engine/durations.h"
#include "support/shared_cache.h"

namespace hpshift {
namespace {

using simd::kernels;

/// The length of the short frame, in samples at 44.1 and 48 kHz.
constexpr std::size_t kAttackFrames = 1024;

/// An attack is taken out whole for this long after its onset. Longer leaves more of the sound out
/// of key, and shorter costs punch.
constexpr double kSharpSeconds = 0.007;
/// The attack then fades out over this long, while the snapped sound takes over.
constexpr double kFadeSeconds = 0.0087;

/// The mask takes what a bin has beyond this many times its power before the onset.
constexpr float kRiseFactor = 1.1F;
/// In the bass, this is added to that factor. A low note has no pitch in so short a frame, so only
/// a real hit should be taken from it. With one factor for all bins, a close triad is 43 dB pure
/// instead of 83.
constexpr float kLowRiseFactor = 7;
/// The frequency at which half of kLowRiseFactor applies. Above it, that falls off steeply.
constexpr float kLowCornerHz = 600;

/// A soft onset is ignored if its mask would take less than this share of the power. It is then
/// only a beat of a sustained chord, whose purity would fall by 27 dB in `quality`.
constexpr float kLeastSoftShare = 1e-4F;

/// The value at sample `n` of a smooth ramp that goes from 0 at `start` to 1 `length` samples
/// later.
float fade_in(std::size_t n, std::size_t start, std::size_t length) {
  return smoothstep((static_cast<float>(n) + 0.5F - static_cast<float>(start)) /
                    static_cast<float>(length));
}

/// The most attacks that one hop can bring, given that none begins within the flat part of another.
std::size_t most_attacks(StftShape shape, const AttackFrame& frame) {
  return shape.hop() / (frame.fade_start - frame.onset) + 1;
}

}  // namespace

AttackFrame::AttackFrame(StftShape shape, double rate)
    : size(std::min(frames_at(rate, kAttackFrames), shape.size / 2)),
      onset(size / 8),
      fade_start(onset + std::min(static_cast<std::size_t>(kSharpSeconds * rate), size * 3 / 8)),
      fade_frames(std::min(static_cast<std::size_t>(kFadeSeconds * rate), size * 3 / 8)),
      window(size) {
  for (std::size_t n = 0; n < size; ++n) {
    window[n] = (fade_in(n, onset / 2, onset / 2) - fade_in(n, fade_start, fade_frames)) /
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
      power_ratios_(kRemembered, spectra_.length()) {
  attacks_.reserve(most_attacks(shape, frame_));
  const std::size_t fall = frame_.fade_start + frame_.fade_frames / 2;
  for (std::size_t n = 0; n < frame_.size; ++n)
    taper_[n] = fade_in(n, 0, frame_.onset) - fade_in(n, fall, frame_.size - fall);
}

std::span<const Attack> AttackExtractor::extract(const SampleQueue& input,
                                                 std::span<const Onset> onsets,
                                                 const Guide& guide) noexcept {
  append_input(input);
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
    transform(start - size, first_row, power_before_[0]);
    transform(start, first_row, power_after_[0]);
    store_power_ratios(onset.frame);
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

/// Compares what the mask lets through with all that follows the onset. Each bin's power is
/// weighted by the square of its mask.
float AttackExtractor::masked_share() const {
  const std::size_t bins = whole_vectors(mask_.length() - 1);
  const float all = std::accumulate(power_after_[0], power_after_[0] + bins, 1e-30F);
  return kernels().weighted_energy(mask_[0], power_after_[0], bins) / all;
}

/// Copies the new input to `rest_`, which keeps the vocoder's frame and one hop before it.
void AttackExtractor::append_input(const SampleQueue& input) {
  const Frame first = input.end() - static_cast<Frame>(shape_.size);
  if (!std::exchange(started_, true)) {
    rest_.restart(first - static_cast<Frame>(shape_.hop()));
    rest_.append_silence(shape_.hop());
    next_onset_ = first;
    remembered_onsets_ = {};
  }
  rest_.discard_before(first - static_cast<Frame>(shape_.hop()));
  rest_.append(input, rest_.end(), static_cast<std::size_t>(input.end() - rest_.end()));
}

/// Transforms the short frame at `start` into the rows of `spectra_` from `first_row` on, and gives
/// the `power` of each bin, summed over the channels.
void AttackExtractor::transform(Frame start, std::size_t first_row, float* power) {
  for (std::size_t c = 0; c < rest_.channels(); ++c) {
    const simd::Split bins = spectra_[first_row + c];
    kernels().multiply(rest_.at(c, start, frame_.size), taper_.data(), fft_.samples(), frame_.size);
    fft_.forward(bins);
    kernels().power(bins, c > 0, power, spectra_.length());
  }
}

/// Divides the power before the onset by that after it. Both are first summed over five bins, since
/// single bins of noise vary too much to be compared.
void AttackExtractor::store_power_ratios(Frame onset) {
  newest_ = (newest_ + 1) % kRemembered;
  remembered_onsets_[newest_] = onset;
  const float* before = power_before_[0];
  const float* after = power_after_[0];
  float* ratios = power_ratios_[newest_];
  const auto smoothed = [](const float* x) { return x[0] + x[-1] + x[1] + 0.75F * (x[-2] + x[2]); };
  for (std::size_t k = 0; k < power_ratios_.length(); ++k)
    ratios[k] = smoothed(before + k) / (smoothed(after + k) + 1e-30F);
}

std::span<const float> AttackExtractor::power_ratios(Frame onset) const {
  const auto* found = std::ranges::find(remembered_onsets_, std::optional(onset));
  if (found == remembered_onsets_.end()) return {};
  return {power_ratios_[static_cast<std::size_t>(found - remembered_onsets_.begin())],
          power_ratios_.length()};
}

/// Works out the share of each bin, from 0 to `transients`, that belongs to the attack.
void AttackExtractor::make_mask(const Guide& guide) {
  const float* ratios = power_ratios_[newest_];
  float* mask = mask_[0];
  const auto bins = static_cast<int>(mask_.length());
  const auto amount = static_cast<float>(guide.transients);
  const double bin_hz = rate_ / static_cast<double>(frame_.size);
  const auto corners_per_bin = static_cast<float>(bin_hz) / kLowCornerHz;
  for (int k = 0; k < bins; ++k) {
    const float factor =
        kRiseFactor +
        kLowRiseFactor / (1 + square(square(static_cast<float>(k) * corners_per_bin)));
    mask[k] = amount * std::max(0.0F, 1 - factor * ratios[k]);
  }

  // What will cross an edge, or lies outside the band, is left for the vocoder to handle.
  const auto bin_that_goes_to = [&](double hz) {
    const double bin = std::round((hz - guide.shift_hz) / guide.pitch / bin_hz);
    return static_cast<std::ptrdiff_t>(std::clamp(bin, 0.0, static_cast<double>(bins - 1)));
  };
  std::fill(mask, mask + bin_that_goes_to(0), 0.0F);
  std::fill(mask + bin_that_goes_to(rate_ / 2), mask + bins, 0.0F);
  for (int k = 0; guide.band.is_limited() && k < bins; ++k)
    mask[k] *= guide.band.share(static_cast<double>(k) * bin_hz, 2 * bin_hz);
}

/// Applies the mask to the spectra, which leaves the attack in them, and subtracts that attack from
/// `rest_`. Returns the energy that `rest_` has lost.
double AttackExtractor::subtract(Frame start, std::size_t first_row) {
  double taken = 0;
  for (std::size_t c = 0; c < rest_.channels(); ++c) {
    const simd::Split bins = spectra_[first_row + c];
    kernels().multiply(bins.re, mask_[0], bins.re, whole_vectors(mask_.length()));
    kernels().multiply(bins.im, mask_[0], bins.im, whole_vectors(mask_.length()));
    fft_.inverse(bins);
    taken -= kernels().overlap_add(fft_.samples(), frame_.window.data(), -1,
                                   rest_.at(c, start, frame_.size), frame_.size);
  }
  return taken;
}

}  // namespace hpshift
