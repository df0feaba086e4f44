// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/snapper.h"

#include <utility>

namespace hpshift {
namespace {

/// The Hilbert filters end here, so `edges=clamp` holds partials this far inside.
constexpr double kEdgeMarginHz = 30;

}  // namespace

Snapper::Snapper(Format format, std::size_t block_frames, std::size_t window_frames)
    : Snapper(format, block_frames, window_frames,
              {.bin_hz = format.rate / static_cast<double>(window_frames),
               .block_seconds = static_cast<double>(block_frames) / format.rate}) {}

Snapper::Snapper(Format format, std::size_t block_frames, std::size_t window_frames, Steps steps)
    : block_seconds_(steps.block_seconds),
      bank_(format, block_frames, window_frames),
      spectrum_(window_frames, format.channels, block_frames),
      floor_(window_frames / 2 + 1),
      noisiness_(ResonatorBank::kCapacity, steps.bin_hz),
      chords_(steps.bin_hz, steps.block_seconds),
      targets_(ResonatorBank::kCapacity, {format.rate / 2, kEdgeMarginHz, steps.block_seconds}),
      formants_(ResonatorBank::kCapacity, format.rate),
      detuner_(format, block_frames),
      residual_(format, block_frames),
      width_(steps.block_seconds),
      level_(steps.block_seconds),
      passed_(format.rate),
      passed_curve_(1, block_frames),
      tones_(format.channels, block_frames) {}

void Snapper::reset() noexcept {
  stop_listening();
  width_.reset();
  level_.reset();
  residual_.reset();
  started_ = false;
}

void Snapper::stop_listening() {
  if (!std::exchange(listens_, false)) return;
  bank_.reset();
  spectrum_.reset();
  chords_.reset();
  detuner_.reset();
  decided_for_.reset();
  undecided_seconds_ = 0;
}

void Snapper::process(const Guide& guide, ComplexPlanes& signal) noexcept {
  way_ = guide.way;
  const bool passes = way_ == Way::kShift;
  if (!std::exchange(started_, true)) passed_.jump(passes ? 1 : 0);
  passed_.head_for(passes ? 1 : 0);
  if (passed_.rests_at(1)) {
    stop_listening();
    if (residual_.rests() && width_.rests() && level_.rests()) {
      width_.reset();
      return level_.reset();
    }
  }
  const float power = mean_power(signal.rows());
  if (!passed_.rests_at(1)) listen(guide, signal, power);
  width_.listen(signal);
  play(guide, signal);
  width_.apply(signal);
  level_.apply(passes ? power : std::max(power - dropped_power(), 0.0F), signal.rows());
  width_.check(signal);
}

void Snapper::listen(const Guide& guide, const ComplexPlanes& signal, float power) {
  listens_ = true;
  bank_.follow(signal, power);
  spectrum_.append(signal);
  undecided_seconds_ += block_seconds_;
  // Targets last from one search to the next, unless they are asked to move.
  if (bank_.has_searched() || guide.glide_ms > 0 || decided_for_ != guide) decide(guide);
}

/// Finds the voices among the partials, and where each is to go.
void Snapper::decide(const Guide& guide) {
  const std::span<const Partial> partials = bank_.take_partials();
  const Courses courses = chords_.follow(bank_, std::exchange(undecided_seconds_, 0), guide);
  targets_.assign(partials, noisiness(guide.rates_noise && !courses.overrule), courses, guide);
  decided_for_ = guide;
  is_aimed_ = false;
}

std::span<const float> Snapper::noisiness(bool is_needed) {
  if (!is_needed) {
    noisiness_.forget();
    return {};
  }
  if (bank_.has_searched()) floor_.measure(spectrum_.measure());
  return noisiness_.rate(bank_.partials(), floor_);
}

void Snapper::play(const Guide& guide, ComplexPlanes& signal) {
  if (passed_.rests_at(1)) return residual_.play(signal, guide);
  if (passed_.rests_at(0)) {
    signal = bank_.residual();
    residual_.play(signal, guide);
    return play_partials(guide, signal);
  }

  // While the one way gives way to the other, both are played and mixed.
  passed_.fill(passed_curve_[0], signal.length());
  const auto mix_in = [&](const ComplexPlanes& parts, auto change) {
    for (std::size_t r = 0; r < signal.rows().count(); ++r) {
      float* row = signal.rows()[r];
      for (std::size_t n = 0; n < signal.length(); ++n)
        row[n] += (1 - passed_curve_[0][n]) * change(parts.rows()[r][n], row[n]);
    }
  };
  mix_in(bank_.residual(), [](float residual, float whole) { return residual - whole; });
  residual_.play(signal, guide);
  tones_.clear();
  play_partials(guide, tones_);
  mix_in(tones_, [](float tone, float /*spliced*/) { return tone; });
}

void Snapper::play_partials(const Guide& guide, ComplexPlanes& output) {
  if (!std::exchange(is_aimed_, true)) {
    const std::span<const float> gains =
        guide.reshapes ? formants_.gains(bank_.partials(), targets_.all(), guide)
                       : std::span<const float>{};
    detuner_.aim(bank_, targets_.all(), gains, guide);
  }
  detuner_.play(bank_, output);
}

float Snapper::dropped_power() const {
  float dropped = 0;
  for (std::size_t i = 0; i < bank_.partials().size(); ++i)
    dropped += targets_[i].dropped ? bank_.resonators()[i].power : 0;
  return dropped;
}

Findings Snapper::findings() const noexcept {
  const std::size_t voices = std::min(chords_.voices().size(), chords_.voice_hz().size());
  return {.has_partials = listens_,
          .partials = bank_.partials(),
          .targets = targets_.all().first(bank_.partials().size()),
          .voices = chords_.voices().first(voices),
          .voice_hz = chords_.voice_hz().first(voices),
          .way = way_};
}

}  // namespace hpshift
