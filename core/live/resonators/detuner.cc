#include "live/resonators/detuner.h"

#include "effect/shift_phase.h"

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
      phasors_(1, ResonatorBank::kCapacity),
      output_(NoteBank::kCapacity + ResonatorBank::kCapacity, format.channels, block_frames) {}

void Detuner::apply(const ResonatorBank& bank, std::span<const Target> targets,
                    std::span<const float> gains, const Guide& guide,
                    ComplexPlanes& tones) noexcept {
  const auto resonators = bank.resonators();
  const auto gain_of = [&](std::size_t i) {
    return targets[i].dropped ? 0 : gains.empty() ? 1 : gains[i];
  };
  for (std::size_t i = 0; i < resonators.size(); ++i) {
    Offset& offset = offsets_[resonators[i].slot];
    if (bank.partials()[i].previous == Partial::kNew) offset = {0, 1 - merging(targets[i].snap)};
    turns_[0][i] = static_cast<float>(offset.turns);
  }
  kernels().phasors(turns_[0], phasors_[0], resonators.size());
  for (std::size_t i = 0; i < resonators.size(); ++i) {
    shares_[i] = {gain_of(i) * merging(targets[i].snap), phasors_[0][i], 0};
  }
  output_.clear();
  notes_.play(bank, targets, shares_, output_);

  for (std::size_t i = 0; i < resonators.size(); ++i) {
    const auto& r = resonators[i];
    const float merged = merging(targets[i].snap);
    // The target was worked out for the smoothed frequency. Of what the partial really did beyond
    // that, snapping removes its share and `pitch` scales the rest.
    const double wander = r.corrected_turns + (r.hz - r.smooth_hz) * block_seconds_;
    const double step = targets[i].beyond_shift_hz * block_seconds_ +
                        wander * ((1 - targets[i].snap) * guide.pitch - 1) +
                        pull_turns_ * merged * shares_[i].lag;
    turn(bank, r, shares_[i].rotation, step, gain_of(i) * (1 - merged));
  }
  output_.generate();
  output_.add_starts(1, tones);
  output_.add_changes(1, tones);
}

void Detuner::turn(const ResonatorBank& bank, const ResonatorBank::Resonator& r, Complex rotation,
                   double step, float gain) {
  Offset& offset = offsets_[r.slot];
  if (step == 0) step = approach(offset.turns, 0.0, kHomingHz * block_seconds_) - offset.turns;
  if (std::abs(gain - offset.gain) > 1e-5F) gain = offset.gain + gain_step_ * (gain - offset.gain);
  if (offset.gain > 0 || gain > 0) {
    const std::size_t oscillator = output_.add(r.hz * block_seconds_ + step);
    for (std::size_t c = 0; c < channels_; ++c) {
      const auto& part = bank.parts(r)[c];
      const Complex start = offset.gain * rotation * part.start;
      output_.starts(c).set(oscillator, start);
      output_.changes(c).set(oscillator, gain * rotation * (part.start + part.correction) - start);
    }
  }
  offset = {wrap_turns(offset.turns + step), gain};
}

}  // namespace hpshift
