// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/resonators/resynthesiser.h"

#include "dsp/shift_phase.h"

namespace hpshift {
namespace {

using simd::kernels;

/// The time constant with which a resonator is drawn into phase with its note's oscillator. While
/// it is heard on both paths, they would otherwise cancel.
constexpr double kAlignSeconds = 0.01;
/// The time constant with which a resonator's gain follows a new value.
constexpr double kPartialGainSeconds = 0.004;

}  // namespace

Resynthesiser::Resynthesiser(Format format, std::size_t block_frames)
    : channels_(format.channels),
      block_seconds_(static_cast<double>(block_frames) / format.rate),
      alignment_turns_(smoothing(block_seconds_, kAlignSeconds) / kTwoPi),
      gain_step_(smoothing(block_seconds_, kPartialGainSeconds)),
      notes_(format, block_frames),
      turns_(1, ResonatorBank::kCapacity),
      phasors_(1, ResonatorBank::kCapacity),
      oscillators_(NoteBank::kCapacity + ResonatorBank::kCapacity, format.channels, block_frames) {
  for (auto* rotations : {&rotations_, &last_rotations_})
    rotations->reserve(ResonatorBank::kCapacity);
  for (auto* feeds : {&feeds_, &last_feeds_}) feeds->reserve(ResonatorBank::kCapacity);
}

void Resynthesiser::reset() noexcept {
  notes_.reset();
  rotations_.clear();
}

void Resynthesiser::set_targets(const ResonatorBank& bank, std::span<const Target> targets,
                                std::span<const float> gains, const Guide& guide) noexcept {
  std::swap(rotations_, last_rotations_);
  std::swap(feeds_, last_feeds_);
  rotations_.resize(targets.size());
  feeds_.resize(targets.size());
  for (std::size_t i = 0; i < targets.size(); ++i) {
    const Target& target = targets[i];
    const float gain = target.dropped ? 0 : gains.empty() ? 1 : gains[i];
    const float merged = additive_share_of(target.snap);
    const auto previous = static_cast<std::size_t>(bank.partials()[i].previous);
    const bool is_known = previous < last_rotations_.size();
    // The target is that of the partial's smoothed frequency. Of the resonator's deviation from
    // that frequency, snapping removes its share, and `pitch` scales the rest.
    rotations_[i] = {.turns = is_known ? last_rotations_[previous].turns : 0,
                     .gain = is_known ? last_rotations_[previous].gain : 1 - merged,
                     .wanted_gain = gain * (1 - merged),
                     .steady_step = target.beyond_shift_hz * block_seconds_,
                     .deviation_factor = (1 - target.snap) * guide.pitch - 1};
    feeds_[i] = {
        .gain = gain * merged, .phase_error = 0, .note = is_known ? last_feeds_[previous].note : 0};
  }
  make_phasors(bank);
  notes_.set_targets(bank, targets, phasors_[0], feeds_);
  // A phase-locked loop: the error against the note's oscillator bends the frequency.
  for (std::size_t i = 0; i < targets.size(); ++i)
    rotations_[i].steady_step +=
        alignment_turns_ * additive_share_of(targets[i].snap) * feeds_[i].phase_error;
}

/// Works out each rotation's step for this block, and its phasor at the middle of the block.
void Resynthesiser::make_phasors(const ResonatorBank& bank) {
  for (std::size_t i = 0; i < rotations_.size(); ++i) {
    Rotation& rotation = rotations_[i];
    const double deviation = bank.corrected_turns()[i] +
                             (bank.resonators()[i].hz - bank.partials()[i].hz) * block_seconds_;
    rotation.step = rotation.steady_step + rotation.deviation_factor * deviation;
    // A partial that is not moved drifts back to its original phase.
    if (rotation.step == 0)
      rotation.step =
          approach(rotation.turns, 0.0, kPhaseReturnHz * block_seconds_) - rotation.turns;
    turns_[0][i] = static_cast<float>(rotation.turns + rotation.step / 2);
  }
  kernels().phasors(turns_[0], phasors_[0], rotations_.size());
}

void Resynthesiser::play(const ResonatorBank& bank, ComplexPlanes& output) noexcept {
  oscillators_.clear();
  notes_.play(bank, feeds_, oscillators_);
  make_phasors(bank);
  for (std::size_t i = 0; i < rotations_.size(); ++i) {
    Rotation& rotation = rotations_[i];
    if (rotation.gain > 0 || rotation.wanted_gain > 0) render(bank, i);
    rotation.turns = wrap_turns(rotation.turns + rotation.step);
  }
  oscillators_.generate();
  oscillators_.add_starts(1, output);
  oscillators_.add_changes(1, output);
}

/// Adds an oscillator that plays resonator `i` with its rotation and its gain.
void Resynthesiser::render(const ResonatorBank& bank, std::size_t i) {
  Rotation& rotation = rotations_[i];
  const Complex from = rotation.gain * phasors_[0][i];
  const float rest = rotation.wanted_gain - rotation.gain;
  rotation.gain = std::abs(rest) > 1e-5F ? rotation.gain + gain_step_ * rest : rotation.wanted_gain;
  const Complex to = rotation.gain * phasors_[0][i];
  const std::size_t oscillator =
      oscillators_.add(bank.resonators()[i].hz * block_seconds_ + rotation.step);
  for (std::size_t c = 0; c < channels_; ++c) {
    const Complex start = from * bank.starts(c)[static_cast<std::ptrdiff_t>(i)];
    oscillators_.starts(c).set(oscillator, start);
    oscillators_.changes(c).set(oscillator,
                                to * bank.ends(c)[static_cast<std::ptrdiff_t>(i)] - start);
  }
}

}  // namespace hpshift
