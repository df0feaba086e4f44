// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/resonators/detuner.h"

#include "dsp/shift_phase.h"

namespace hpshift {
namespace {

using simd::kernels;

/// How quickly a partial is drawn into phase with its note, and how quickly a gain follows.
constexpr double kAlignSeconds = 0.01;
constexpr double kGainSeconds = 0.004;

}  // namespace

Detuner::Detuner(Format format, std::size_t block_frames)
    : channels_(format.channels),
      block_seconds_(static_cast<double>(block_frames) / format.rate),
      pull_turns_(smoothing(block_seconds_, kAlignSeconds) / kTwoPi),
      gain_step_(smoothing(block_seconds_, kGainSeconds)),
      notes_(format, block_frames),
      turns_(1, ResonatorBank::kCapacity),
      rotations_(1, ResonatorBank::kCapacity),
      output_(NoteBank::kCapacity + ResonatorBank::kCapacity, format.channels, block_frames) {
  for (auto* ways : {&ways_, &last_ways_}) ways->reserve(ResonatorBank::kCapacity);
  for (auto* shares : {&shares_, &last_shares_}) shares->reserve(ResonatorBank::kCapacity);
}

void Detuner::reset() noexcept {
  notes_.reset();
  ways_.clear();
}

void Detuner::aim(const ResonatorBank& bank, std::span<const Target> targets,
                  std::span<const float> gains, const Guide& guide) noexcept {
  std::swap(ways_, last_ways_);
  std::swap(shares_, last_shares_);
  ways_.resize(targets.size());
  shares_.resize(targets.size());
  for (std::size_t i = 0; i < targets.size(); ++i) {
    const Target& target = targets[i];
    const float gain = target.dropped ? 0 : gains.empty() ? 1 : gains[i];
    const float merged = merging(target.snap);
    const auto previous = static_cast<std::size_t>(bank.partials()[i].previous);
    const bool is_known = previous < last_ways_.size();
    // The target is that of the partial. Of what the resonator does beyond that, snapping removes
    // its share and `pitch` scales the rest.
    ways_[i] = {.turns = is_known ? last_ways_[previous].turns : 0,
                .gain = is_known ? last_ways_[previous].gain : 1 - merged,
                .wanted_gain = gain * (1 - merged),
                .steady_step = target.beyond_shift_hz * block_seconds_,
                .wander_share = (1 - target.snap) * guide.pitch - 1};
    shares_[i] = {
        .gain = gain * merged, .lag = 0, .tone = is_known ? last_shares_[previous].tone : 0};
  }
  make_rotations(bank);
  notes_.aim(bank, targets, rotations_[0], shares_);
  for (std::size_t i = 0; i < targets.size(); ++i)
    ways_[i].steady_step += pull_turns_ * merging(targets[i].snap) * shares_[i].lag;
}

/// Works out the steps of this block, and the rotations at its middle.
void Detuner::make_rotations(const ResonatorBank& bank) {
  for (std::size_t i = 0; i < ways_.size(); ++i) {
    Way& way = ways_[i];
    const double wander = bank.corrected_turns()[i] +
                          (bank.resonators()[i].hz - bank.partials()[i].hz) * block_seconds_;
    way.step = way.steady_step + way.wander_share * wander;
    if (way.step == 0) way.step = approach(way.turns, 0.0, kHomingHz * block_seconds_) - way.turns;
    turns_[0][i] = static_cast<float>(way.turns + way.step / 2);
  }
  kernels().phasors(turns_[0], rotations_[0], ways_.size());
}

void Detuner::play(const ResonatorBank& bank, ComplexPlanes& tones) noexcept {
  output_.clear();
  notes_.play(bank, shares_, output_);
  make_rotations(bank);
  for (std::size_t i = 0; i < ways_.size(); ++i) {
    Way& way = ways_[i];
    if (way.gain > 0 || way.wanted_gain > 0) render(bank, i);
    way.turns = wrap_turns(way.turns + way.step);
  }
  output_.generate();
  output_.add_starts(1, tones);
  output_.add_changes(1, tones);
}

void Detuner::render(const ResonatorBank& bank, std::size_t i) {
  Way& way = ways_[i];
  const Complex from = way.gain * rotations_[0][i];
  const float rest = way.wanted_gain - way.gain;
  way.gain = std::abs(rest) > 1e-5F ? way.gain + gain_step_ * rest : way.wanted_gain;
  const Complex to = way.gain * rotations_[0][i];
  const std::size_t oscillator = output_.add(bank.resonators()[i].hz * block_seconds_ + way.step);
  for (std::size_t c = 0; c < channels_; ++c) {
    const Complex start = from * bank.starts(c)[static_cast<std::ptrdiff_t>(i)];
    output_.starts(c).set(oscillator, start);
    output_.changes(c).set(oscillator, to * bank.ends(c)[static_cast<std::ptrdiff_t>(i)] - start);
  }
}

}  // namespace hpshift
