// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/synthesis/synthesiser.h"

#include "support/shared_cache.h"

namespace hpshift {

Synthesiser::Synthesiser(StftShape shape, Format format)
    : stft_(shape, format.channels),
      taps_(shared_instance<SubBinTables>(shape.window, shape.overlap)),
      rotations_(PartialFinder::capacity(shape), shape.hop_seconds(format.rate)),
      remainder_rotations_(PartialFinder::capacity(shape), shape.hop_seconds(format.rate)),
      splitter_(shape, format.rate, taps_->draw),
      additive_(shape, format, taps_->draw, stft_.windows().unit_power),
      peak_shifter_(shape, format.rate, taps_->move),
      attacks_(shape, format),
      width_(shape.hop_seconds(format.rate)),
      sustained_(format.channels, shape.bins()),
      onset_layer_(shape, format.channels) {}

void Synthesiser::reset() noexcept {
  stft_.reset();
  rotations_.reset();
  forget_sound();
}

void Synthesiser::forget_sound() {
  additive_.skip_frame();
  level_.reset();
  width_.reset();
}

void Synthesiser::render_silence(const Guide& guide, SampleQueue& output) noexcept {
  forget_sound();
  rotations_.advance({}, {}, {}, guide);
  stft_.finish_frame(output);
}

void Synthesiser::render(const Analysis& analysis, const Plan& plan, SampleQueue& output) noexcept {
  // A plain shift keeps the level by itself, and a make-up left from before would spoil it.
  if (analysis.is_plain_shift && plan.gains.empty()) level_.reset();
  rotations_.advance(analysis.peaks.partials, plan.targets, analysis.stretch_turns, plan.guide);

  // If the remainder takes no make-up, the make-up is multiplied by the share of the power that is
  // retuned. A few retuned notes could not correct the level of a whole mix without being strongly
  // modulated.
  Layers layers{
      .sustained = sustained_,
      .onset = plan.gate && plan.gate->opens ? &onset_layer_.begin_frame() : nullptr,
      .make_up = level_.make_up() *
                 (plan.is_remainder_only_shifted() ? plan.harmonic_targets.retuned_power_share : 1),
      .widening = width_.widening(),
      .tally = {}};
  for (const Attack& attack : analysis.attacks) {
    level_.add_wanted(attack.energy);
    level_.add_produced(attacks_.add(attack, plan.guide, rotations_.shift_turns(), stft_));
  }
  level_.add_wanted(plan.energy);
  fill_layers(analysis, plan, layers);
  analysis.bypassed.put_back(sustained_);
  level_.add_produced(stft_.synthesise(sustained_));
  if (layers.onset != nullptr) level_.add_produced(onset_layer_.add(*plan.gate, level_, stft_));

  level_.finish_frame(plan.energy, layers.tally);
  stft_.finish_frame(output);
}

void Synthesiser::fill_layers(const Analysis& analysis, const Plan& plan, Layers& layers) {
  layers.sustained.clear();
  if (plan.gate) reset_phases(plan);
  if (plan.guide.way == Way::kNotes) advance_remainder(analysis, plan);
  const Spectra& spectra = splitter_.split(analysis, plan, rotations_, layers);

  if (plan.guide.uses_additive) {
    rotations_.set(additive_.render(analysis, plan, rotations_, layers));
  } else {
    additive_.skip_frame();
  }
  if (plan.guide.snaps_all) {
    peak_shifter_.skip_frame();
  } else {
    peak_shifter_.render(analysis, spectra, plan, rotations_, layers);
  }
  if (plan.guide.way == Way::kNotes)
    peak_shifter_.render_remainder(analysis, spectra, plan, rotations_.shift_turns(),
                                   remainder_rotations_, layers);
}

/// Advances the phase rotations of the remainders. While a partial is all remainder, the rotation
/// of its retuned part follows that of the remainder. So the two are in phase when the partial
/// begins to be split.
void Synthesiser::advance_remainder(const Analysis& analysis, const Plan& plan) {
  const std::span<const Partial> partials = analysis.peaks.partials;
  const double ratio = plan.harmonic_targets.remainder_ratio;
  remainder_rotations_.advance(partials, ratio);
  for (std::size_t i = 0; i < partials.size(); ++i) {
    const HarmonicTarget& harmonic_target = plan.harmonic_targets.each[i];
    if (plan.partial_layers(i).resets_phase)
      remainder_rotations_.set(i, (ratio - 1) * partials[i].hz * plan.gate->since_reset_seconds);
    if (harmonic_target.retuned_share == 0)
      rotations_.set(i, rotations_.shift_turns() + remainder_rotations_.offset_of(i));
  }
}

/// Resets the phase rotation of what is new at an onset, so that it is in phase with its attack at
/// the moment when it takes over.
void Synthesiser::reset_phases(const Plan& plan) {
  const Gate& gate = *plan.gate;
  const auto reset_partial = [&](std::size_t i) {
    rotations_.set(
        i, rotations_.shift_turns() + plan.targets[i].beyond_shift_hz * gate.since_reset_seconds);
  };
  for (std::size_t n = 0; n < gate.groups.size(); ++n) {
    if (gate.groups[n].resets_phase) reset_partial(plan.groups.all()[n].strongest);
  }
  for (std::size_t i = 0; i < gate.partials.size(); ++i) {
    if (gate.partials[i].resets_phase) reset_partial(i);
  }
}

}  // namespace hpshift
