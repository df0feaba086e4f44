// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/synthesis/synthesiser.h"

#include "support/shared_cache.h"

namespace hpshift {

Synthesiser::Synthesiser(StftShape shape, Format format)
    : stft_(shape, format.channels),
      taps_(shared_instance<SubBinTables>(shape.window, shape.overlap)),
      rotations_(PartialFinder::capacity(shape), shape.hop_seconds(format.rate)),
      common_rotations_(PartialFinder::capacity(shape), shape.hop_seconds(format.rate)),
      splitter_(shape, format.rate, taps_->draw),
      stamper_(shape, format, taps_->draw, stft_.windows().unit_power),
      mover_(shape, format.rate, taps_->move),
      attacks_(shape, format),
      width_(shape.hop_seconds(format.rate)),
      held_(format.channels, shape.bins()),
      fresh_(shape, format.channels) {}

void Synthesiser::reset() noexcept {
  stft_.reset();
  rotations_.reset();
  fall_silent();
}

void Synthesiser::fall_silent() {
  stamper_.rest();
  level_.reset();
  width_.reset();
}

void Synthesiser::render_silence(const Guide& guide, SampleQueue& output) noexcept {
  fall_silent();
  rotations_.advance({}, {}, {}, guide);
  stft_.finish_frame(output);
}

void Synthesiser::render(const Analysis& heard, const Plan& plan, SampleQueue& output) noexcept {
  if (heard.exact && plan.gains.empty()) level_.reset();
  rotations_.advance(heard.peaks.partials, plan.targets, heard.slip, plan.guide);

  // A few notes that move could not make up for a whole mix without being bent out of shape.
  Layers layers{
      .held = held_,
      .fresh = plan.gate && plan.gate->opens ? &fresh_.open() : nullptr,
      .make_up = level_.make_up() * (plan.is_common_way_exact() ? plan.courses.own_share : 1),
      .widening = width_.widening(),
      .drawn = {}};
  for (const Attack& attack : heard.attacks) {
    level_.owe(attack.energy);
    level_.pay(attacks_.add(attack, plan.guide, rotations_.common(), stft_));
  }
  level_.owe(plan.energy);
  draw(heard, plan, layers);
  heard.bypassed.put_back(held_);
  level_.pay(stft_.synthesise(held_));
  if (layers.fresh != nullptr) level_.pay(fresh_.add(*plan.gate, level_, stft_));

  level_.finish_frame(plan.energy, layers.drawn);
  stft_.finish_frame(output);
}

void Synthesiser::draw(const Analysis& heard, const Plan& plan, Layers& layers) {
  layers.held.clear();
  if (plan.gate) restart(plan);
  if (plan.guide.way == Way::kNotes) advance_common(heard, plan);
  const Spectra& spectra = splitter_.split(heard, plan, rotations_, layers);

  if (plan.guide.stamps) {
    rotations_.set(stamper_.stamp(heard, plan, rotations_, layers));
  } else {
    stamper_.rest();
  }
  if (plan.guide.snaps_all) {
    mover_.rest();
  } else {
    mover_.move(heard, spectra, plan, rotations_, layers);
  }
  if (plan.guide.way == Way::kNotes)
    mover_.move_common(heard, spectra, plan, rotations_.common(), common_rotations_, layers);
}

/// A partial that begins to be divided does so in phase.
void Synthesiser::advance_common(const Analysis& heard, const Plan& plan) {
  const std::span<const Partial> partials = heard.peaks.partials;
  const double ratio = plan.courses.common_ratio;
  common_rotations_.advance(partials, ratio);
  for (std::size_t i = 0; i < partials.size(); ++i) {
    const Course& course = plan.courses.each[i];
    if (plan.move_layers(i).restarts)
      common_rotations_.set(i, (ratio - 1) * partials[i].hz * plan.gate->since_restart_seconds);
    if (course.share == 0) rotations_.set(i, rotations_.common() + common_rotations_.offset_of(i));
    if (course.share == 1 && course.weight < 1) common_rotations_.set(i, rotations_.offset_of(i));
  }
}

/// Brings what has come in with an onset into phase with its attack.
void Synthesiser::restart(const Plan& plan) {
  const Gate& gate = *plan.gate;
  const auto restart_partial = [&](std::size_t i) {
    rotations_.set(
        i, rotations_.common() + plan.targets[i].beyond_shift_hz * gate.since_restart_seconds);
  };
  for (std::size_t n = 0; n < gate.clusters.size(); ++n) {
    if (gate.clusters[n].restarts) restart_partial(plan.clusters.all()[n].leader);
  }
  for (std::size_t i = 0; i < gate.partials.size(); ++i) {
    if (gate.partials[i].restarts) restart_partial(i);
  }
}

}  // namespace hpshift
