#include "spectral/synthesis/synthesiser.h"

#include "effect/targets.h"
#include "support/shared_cache.h"

namespace hpshift {

Synthesiser::Synthesiser(Stft& stft, Format format)
    : stft_(stft),
      taps_(shared_instance<SubBinTables>(stft.shape().window, stft.shape().overlap)),
      rotations_(PartialFinder::capacity(stft.shape()), stft.shape().hop_seconds(format.rate)),
      stamper_(stft.shape(), format, taps_->draw, stft.windows().unit_power),
      mover_(stft.shape(), format.rate, taps_->move),
      attack_(stft, format),
      held_(format.channels, stft.shape().bins()),
      fresh_(format.channels, stft.shape().bins()) {}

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

void Synthesiser::render_silence(const Controls& controls, SampleQueue& output) noexcept {
  fall_silent();
  rotations_.advance({}, {}, {}, controls);
  stft_.finish_frame(output);
}

void Synthesiser::render(const Analysis& heard, const Plan& plan, SampleQueue& output) noexcept {
  if (heard.exact && plan.gains.empty()) level_.reset();
  level_.owe(plan.energy);
  rotations_.advance(heard.peaks.partials, plan.targets, heard.slip, plan.controls);

  Layers layers{.held = held_,
                .fresh = nullptr,
                .sustains = {},
                .make_up = level_.make_up(),
                .widening = width_.widening(),
                .drawn = {}};
  if (plan.attack) add_sharp_attack(heard, plan, layers);
  draw(heard, plan, layers);
  heard.bypassed.put_back(held_);
  level_.pay(stft_.synthesise(held_));
  if (layers.fresh != nullptr) level_.pay(attack_.add_snapped(fresh_, level_));

  level_.finish_frame(layers.drawn);
  stft_.finish_frame(output);
}

/// Also opens the layer for the snapped version, if that will be heard.
void Synthesiser::add_sharp_attack(const Analysis& heard, const Plan& plan, Layers& layers) {
  const Settings& settings = plan.controls.settings;
  const auto amount = static_cast<float>(settings.transients);
  attack_.begin(*plan.attack, amount);
  if (attack_.needs_snapped()) layers.fresh = &fresh_;
  if (amount == 0) return;

  Spectra& sharp = fresh_;
  sharp.clear();
  mover_.move_attack(heard, plan, rotations_.common(), attack_.since_onset_seconds(), sharp);
  level_.pay(attack_.add_sharp(sharp, settings.pitch == 1));
  if (layers.fresh != nullptr) layers.sustains = attack_.measure_sustains(plan, sharp);
}

void Synthesiser::draw(const Analysis& heard, const Plan& plan, Layers& layers) {
  const Settings& settings = plan.controls.settings;
  layers.held.clear();
  if (layers.fresh != nullptr) layers.fresh->clear();
  const bool restart = plan.attack && attack_.since_handover_seconds() < 0;
  if (restart) restart_fresh_clusters(heard, plan);

  if (merging(static_cast<float>(settings.strength)) > 0 || settings.edges == Edges::kClamp) {
    for (const Rotation& leader : stamper_.stamp(heard, plan, rotations_, restart, layers))
      rotations_.set(leader.partial, leader.turns);
  } else {
    stamper_.rest();
  }
  if (settings.snaps_all()) {
    mover_.rest();
  } else {
    mover_.move(heard, plan, rotations_, layers);
  }
}

/// Gives each fresh partial the phase that the sharp version has at the handover.
void Synthesiser::restart_fresh_clusters(const Analysis& heard, const Plan& plan) {
  const double stretch = plan.controls.settings.pitch - 1;
  const double since_onset = attack_.since_onset_seconds();
  const double since_handover = attack_.since_handover_seconds();
  const auto restart = [&](std::size_t i) {
    const double pitched_hz = stretch * heard.peaks.partials[i].hz;
    const double pulled_hz = plan.targets[i].beyond_shift_hz - pitched_hz;
    rotations_.set(i, rotations_.common() + pitched_hz * since_onset + pulled_hz * since_handover);
  };
  for (const Cluster& cluster : plan.clusters.all()) {
    if (!cluster.fresh) continue;
    if (plan.controls.settings.snaps_all()) {
      restart(cluster.leader);
    } else {
      plan.clusters.for_each_partial(cluster, restart);
    }
  }
}

}  // namespace hpshift
