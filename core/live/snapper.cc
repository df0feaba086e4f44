// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/snapper.h"

#include <utility>

namespace hpshift {
namespace {

/// The Hilbert transformer works only this far from 0 Hz and from Nyquist, so `edges=clamp` holds
/// partials this far inside.
constexpr double kEdgeMarginHz = 30;

}  // namespace

Snapper::Snapper(Format format, std::size_t block_frames, std::size_t window_frames)
    : Snapper(format, block_frames, window_frames,
              {.bin_hz = format.rate / static_cast<double>(window_frames),
               .block_seconds = static_cast<double>(block_frames) / format.rate}) {}

Snapper::Snapper(Format format, std::size_t block_frames, std::size_t window_frames,
                 Resolution resolution)
    : block_seconds_(resolution.block_seconds),
      bank_(format, block_frames, window_frames),
      spectrum_(window_frames, format.channels, block_frames),
      noisiness_(ResonatorBank::kCapacity, window_frames / 2 + 1, resolution.bin_hz),
      voices_(resolution.bin_hz, resolution.block_seconds),
      targets_(ResonatorBank::kCapacity,
               {format.rate / 2, kEdgeMarginHz, resolution.block_seconds}),
      formants_(ResonatorBank::kCapacity, format.rate),
      resynthesiser_(format, block_frames),
      residual_resampler_(format, block_frames),
      width_(resolution.block_seconds),
      level_(resolution.block_seconds),
      bypass_(format.rate),
      bypass_curve_(1, block_frames),
      resynthesis_(format.channels, block_frames) {}

void Snapper::reset() noexcept {
  stop_tracking();
  width_.reset();
  level_.reset();
  residual_resampler_.reset();
  started_ = false;
}

/// Forgets the partials, so that tracking starts afresh when it is next needed.
void Snapper::stop_tracking() {
  if (!std::exchange(is_tracking_, false)) return;
  bank_.reset();
  spectrum_.reset();
  voices_.reset();
  resynthesiser_.reset();
  guide_of_targets_.reset();
  seconds_since_targets_ = 0;
}

void Snapper::process(const Guide& guide, ComplexPlanes& signal) noexcept {
  way_ = guide.way;
  const bool is_bypassed = way_ == Way::kShift;
  if (!std::exchange(started_, true)) bypass_.jump(is_bypassed ? 1 : 0);
  bypass_.head_for(is_bypassed ? 1 : 0);
  if (bypass_.rests_at(1)) {
    stop_tracking();
    // Once the resampler and both gains have come to rest too, there is nothing left to do.
    if (residual_resampler_.rests() && width_.rests() && level_.rests()) {
      width_.reset();
      return level_.reset();
    }
  }
  const float power = mean_power(signal.rows());
  if (!bypass_.rests_at(1)) track_partials(guide, signal, power);
  width_.measure_input(signal);
  play(guide, signal);
  width_.apply(signal);
  // The power of partials that were dropped at an edge is not made up for.
  level_.apply(is_bypassed ? power : std::max(power - dropped_power(), 0.0F), signal.rows());
  width_.measure_output(signal);
}

/// Runs the analysis on a block whose mean power is `power`, and renews the targets if that is due.
void Snapper::track_partials(const Guide& guide, const ComplexPlanes& signal, float power) {
  is_tracking_ = true;
  bank_.follow(signal, power);
  spectrum_.append(signal);
  seconds_since_targets_ += block_seconds_;
  // The targets hold from one search for new partials to the next, every 6 ms. A glide or a change
  // of settings moves them in between.
  if (bank_.has_searched() || guide.glide_ms > 0 || guide_of_targets_ != guide)
    choose_targets(guide);
}

/// Finds the voices among the partials, and chooses the output frequency of each partial.
void Snapper::choose_targets(const Guide& guide) {
  const std::span<const Partial> partials = bank_.take_partials();
  const HarmonicTargets harmonic_targets =
      voices_.follow(bank_, std::exchange(seconds_since_targets_, 0), guide);
  const bool rates_noise = guide.rates_noise && !harmonic_targets.replaces_all;
  if (rates_noise && bank_.has_searched()) noisiness_.measure(spectrum_.measure());
  targets_.assign(partials, noisiness_.rate(bank_.partials(), rates_noise), harmonic_targets,
                  guide);
  guide_of_targets_ = guide;
  has_sent_targets_ = false;
}

/// Replaces the block by the resampled residual plus the sinusoids at their targets.
void Snapper::play(const Guide& guide, ComplexPlanes& signal) {
  if (bypass_.rests_at(1)) return residual_resampler_.play(signal, guide);
  if (bypass_.rests_at(0)) {
    signal = bank_.residual();
    residual_resampler_.play(signal, guide);
    return play_partials(guide, signal);
  }

  // During the crossfade, with a bypass of b, the resampler is given b signal + (1 - b) residual,
  // and the sinusoids are added with a gain of 1 - b.
  bypass_.fill(bypass_curve_[0], signal.length());
  const auto mix_in = [&](const ComplexPlanes& parts, auto change) {
    for (std::size_t r = 0; r < signal.rows().count(); ++r) {
      float* row = signal.rows()[r];
      for (std::size_t n = 0; n < signal.length(); ++n)
        row[n] += (1 - bypass_curve_[0][n]) * change(parts.rows()[r][n], row[n]);
    }
  };
  mix_in(bank_.residual(), [](float residual, float whole) { return residual - whole; });
  residual_resampler_.play(signal, guide);
  resynthesis_.clear();
  play_partials(guide, resynthesis_);
  mix_in(resynthesis_, [](float sinusoids, float /*resampled*/) { return sinusoids; });
}

/// Adds the sinusoids, at their targets, to `output`.
void Snapper::play_partials(const Guide& guide, ComplexPlanes& output) {
  if (!std::exchange(has_sent_targets_, true)) {
    const std::span<const float> gains =
        guide.reshapes ? formants_.gains(bank_.partials(), targets_.all(), guide)
                       : std::span<const float>{};
    resynthesiser_.set_targets(bank_, targets_.all(), gains, guide);
  }
  resynthesiser_.play(bank_, output);
}

/// The summed power of the partials that `edges` has removed.
float Snapper::dropped_power() const {
  float dropped = 0;
  for (std::size_t i = 0; i < bank_.partials().size(); ++i)
    dropped += targets_[i].dropped ? bank_.resonators()[i].power : 0;
  return dropped;
}

Findings Snapper::findings() const noexcept {
  const std::size_t voices = std::min(voices_.voices().size(), voices_.voice_hz().size());
  return {.has_partials = is_tracking_,
          .partials = bank_.partials(),
          .targets = targets_.all().first(bank_.partials().size()),
          .voices = voices_.voices().first(voices),
          .voice_hz = voices_.voice_hz().first(voices),
          .way = way_};
}

}  // namespace hpshift
