#include "spectral/synthesis/synthesiser.h"

#include "support/shared_cache.h"

namespace hpshift {

Synthesiser::Synthesiser(StftShape shape, Format format)
    : stft_(shape, format.channels),
      taps_(shared_instance<SubBinTables>(shape.window, shape.overlap)),
      rotations_(PartialFinder::capacity(shape), shape.hop_seconds(format.rate)),
      common_rotations_(PartialFinder::capacity(shape), shape.hop_seconds(format.rate)),
      voice_phases_(shape.hop_seconds(format.rate)),
      lifted_(shape, format.rate, taps_->draw),
      stamper_(shape, format, taps_->draw, stft_.windows().unit_power),
      mover_(shape, format.rate, taps_->move),
      attacks_(shape, format),
      band_level_(shape.hop_seconds(format.rate)),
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
  band_level_.reset();
  width_.reset();
}

void Synthesiser::render_silence(const Guide& guide, SampleQueue& output) noexcept {
  fall_silent();
  rotations_.advance({}, {}, {}, guide);
  stft_.finish_frame(output);
}

void Synthesiser::render(const Analysis& heard, const Plan& plan, SampleQueue& output) noexcept {
  if (heard.exact && plan.gains.empty()) level_.reset();
  // Where a band begins or ends, each partial goes on at the phase at which it was heard.
  if (plan.band && plan.band->begins) common_rotations_ = rotations_;
  rotations_.advance(heard.peaks.partials, plan.targets, heard.slip.turns, plan.guide);

  if (plan.band) return render_band(heard, plan, output);

  Layers layers{.held = held_,
                .fresh = plan.gate && plan.gate->opens ? &fresh_.open() : nullptr,
                .make_up = level_.make_up(),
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
  voice_phases_.lock(heard, plan, rotations_);
  rotations_.set(lifted_.draw(plan, voice_phases_, rotations_, layers));

  if (plan.guide.stamps) {
    rotations_.set(stamper_.stamp(heard, plan, rotations_, layers));
  } else {
    stamper_.rest();
  }
  if (plan.guide.snaps_all) {
    mover_.rest();
  } else {
    mover_.move(heard, plan.split.rest, plan, rotations_, layers);
  }
}

void Synthesiser::render_band(const Analysis& heard, const Plan& plan, SampleQueue& output) {
  stamper_.rest();
  level_.reset();
  voice_phases_.lock(heard, plan, rotations_);
  for (const Attack& attack : heard.attacks)
    attacks_.add(attack, plan.guide, rotations_.common(), stft_);
  held_.clear();
  Layers layers{.held = held_, .fresh = nullptr, .make_up = 0, .widening = 1, .drawn = {}};

  const std::span<const float> shares = plan.band->shares;
  Spectra& parts = heard.scratch;
  const float gain = band_level_.gain();
  const auto take_part = [&](auto share_of) {
    // The first row holds the gains, until its own turn comes.
    float* gains = parts.rows()[0];
    for (std::size_t k = 0; k < shares.size(); ++k) gains[k] = gain * share_of(shares[k]);
    std::fill(gains + shares.size(), gains + parts.length(), gain * share_of(0.0F));
    for (std::size_t r = parts.rows().count(); r-- > 0;)
      simd::kernels().multiply(heard.spectra.rows()[r], gains, parts.rows()[r],
                               whole_vectors(parts.length()));
  };
  // Two parts that go different ways add by power, so the one that moves gets a little more.
  take_part([](float share) { return std::sqrt(share * std::sqrt(share)); });
  mover_.move(heard, parts, plan, rotations_, layers);
  take_part([](float share) { return 1 - share; });
  common_rotations_.advance(heard.peaks.partials, plan.band->common_ratio);
  mover_.move_common(heard, parts, plan, rotations_.common(), common_rotations_, layers);
  for (std::size_t i = 0; plan.band->ends && i < heard.peaks.partials.size(); ++i) {
    const auto bin = static_cast<std::size_t>(heard.peaks.peak_bins[i]);
    if (bin >= shares.size() || shares[bin] < 0.5F)
      rotations_.set(i, rotations_.common() + common_rotations_.offset_of(i));
  }

  heard.bypassed.put_back(held_);
  band_level_.finish_frame(plan.energy, stft_.synthesise(held_));
  stft_.finish_frame(output);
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
