#include "spectral/vocoder.h"

#include "support/shared_cache.h"

namespace hpshift {
namespace {

double hop_seconds(StftShape shape, Format format) {
  return static_cast<double>(shape.hop()) / format.rate;
}

double bin_hz(StftShape shape, Format format) {
  return format.rate / static_cast<double>(shape.size);
}

}  // namespace

Vocoder::Vocoder(StftShape shape, Format format, bool stretches)
    : shape_(shape),
      stft_(shape, format.channels),
      taps_(shared_instance<SubBinTables>(shape.window, shape.overlap)),
      bypass_(shape, format, stft_.windows()),
      pools_(shape, format.rate),
      partials_(shape, format.rate, stft_.windows().unit_power),
      noisiness_(PartialFinder::capacity(shape), shape.bins(), bin_hz(shape, format)),
      targets_(PartialFinder::capacity(shape),
               {format.rate / 2, bin_hz(shape, format), hop_seconds(shape, format)}),
      formants_(PartialFinder::capacity(shape)),
      notes_(PartialFinder::capacity(shape)),
      rotations_(PartialFinder::capacity(shape), hop_seconds(shape, format)),
      attack_(shape, format.channels, format.rate),
      mover_(shape, format.rate, taps_->move),
      stamper_(shape, format, taps_->draw, stft_.windows().unit_power),
      spectra_(format.channels, shape.bins()),
      last_spectra_(format.channels, shape.bins()),
      hop_earlier_(stretches ? format.channels : 0, shape.bins()),
      held_(format.channels, shape.bins()),
      fresh_(format.channels, shape.bins()),
      gains_(PartialFinder::capacity(shape)) {}

void Vocoder::reset() noexcept {
  stft_.reset();
  rotations_.reset();
  fall_silent();
}

void Vocoder::fall_silent() {
  if (!last_first_) return;
  last_first_.reset();
  spectra_.clear();
  bypass_.reset();
  partials_.reset();
  attack_.reset();
  stamper_.rest();
  level_.reset();
  width_.reset();
}

void Vocoder::render(const SampleQueue& input, Source source, std::span<const Frame> onsets,
                     const Controls& controls, SampleQueue& output) noexcept {
  const Settings& settings = controls.settings;
  const double due = stft_.untouched_energy(input, source.nominal);
  if (due == 0 &&
      (source.first == source.nominal || stft_.untouched_energy(input, source.first) == 0)) {
    fall_silent();
    rotations_.advance({}, {}, {}, controls);
    stft_.finish_frame(output);
    return;
  }

  const std::span<const float> slip = analyse(input, source.first, controls);
  // A plain shift is exact, and has neither attacks nor level to mend.
  const bool exact = controls.is_plain_shift() && settings.tempo == 1 && slip.empty();
  if (exact && settings.formants == 0) level_.reset();

  const FramePlan plan = decide(controls);
  rotations_.advance(partials_.all(), plan.targets, slip, controls);
  const bool attack =
      attack_.find(exact ? std::span<const Frame>{} : onsets, source.first, partials_, notes_);
  level_.owe(due * surviving_share());
  synthesise(plan, attack);
  level_.finish_frame();
  stft_.finish_frame(output);
  if (settings.strength > 0) width_.compare(input, source.first, output, shape_.hop());
}

/// Returns the slip of each partial's phase: see Rotations::advance.
std::span<const float> Vocoder::analyse(const SampleQueue& input, Frame first,
                                        const Controls& controls) {
  const Settings& settings = controls.settings;
  const Frame earlier = first - static_cast<Frame>(shape_.hop());
  const bool slipped = hop_earlier_.channels() > 0 && last_first_ != earlier;
  const bool continues = last_first_.has_value();
  last_first_ = first;
  if (slipped) {
    stft_.analyse(input, earlier, hop_earlier_);
    bypass_.take(hop_earlier_, settings);
  }
  std::swap(spectra_, last_spectra_);
  stft_.analyse(input, first, spectra_);
  bypass_.take(spectra_, settings);
  partials_.find(spectra_, slipped ? hop_earlier_ : last_spectra_, pools_.find(controls));
  return slipped && continues ? partials_.phase_lead(last_spectra_, hop_earlier_)
                              : std::span<const float>{};
}

FramePlan Vocoder::decide(const Controls& controls) {
  const Settings& settings = controls.settings;
  const std::span<const Partial> partials = partials_.all();
  std::span<const float> noisiness;
  if (Targets::needs_noisiness(settings)) {
    noisiness_.measure_floor(partials_.power());
    noisiness = noisiness_.rate(partials);
  } else {
    noisiness_.forget();
  }
  targets_.assign(partials, noisiness, controls);
  notes_.gather(partials_, targets_.all());

  std::span<float> gains;
  if (settings.formants > 0) {
    gains = std::span(gains_).first(partials.size());
    std::ranges::fill(gains, 1.0F);
    formants_.apply(partials, targets_.all(), settings.formants, gains);
  }

  return {controls,
          spectra_,
          partials_,
          targets_.all(),
          notes_,
          gains,
          settings.snaps_all(),
          level_.make_up(),
          width_.widening()};
}

void Vocoder::synthesise(const FramePlan& plan, bool attack) {
  const Settings& settings = plan.controls.settings;
  const auto amount = static_cast<float>(settings.transients);
  const bool restart = attack && attack_.since_handover_seconds() < 0;
  const Layers layers{held_, attack && attack_.needs_snapped(amount) ? &fresh_ : nullptr};
  if (attack && amount > 0) {
    Spectra& sharp = fresh_;
    sharp.clear();
    mover_.move_attack(plan, rotations_.common(), attack_.since_onset_seconds(), sharp);
    attack_.add_sharp(sharp, amount, settings.pitch == 1, stft_, level_);
    if (layers.fresh != nullptr) attack_.measure_sustain(plan, amount, stft_, sharp, notes_);
  }

  held_.clear();
  if (layers.fresh != nullptr) fresh_.clear();
  if (restart) restart_fresh_notes(plan);

  if (merging(static_cast<float>(settings.strength)) > 0 || settings.edges == Edges::kClamp) {
    stamper_.stamp(plan, restart, rotations_, level_, layers);
  } else {
    stamper_.rest();
  }
  if (plan.all_snapped) {
    mover_.rest();
  } else {
    mover_.move(plan, rotations_, level_, layers);
  }
  bypass_.put_back(held_);
  level_.pay(stft_.synthesise(held_));
  if (layers.fresh != nullptr) attack_.add_snapped(fresh_, amount, stft_, level_);
}

/// Gives each fresh partial the phase that the sharp version has where the one fades into the
/// other.
void Vocoder::restart_fresh_notes(const FramePlan& plan) {
  const double stretch = plan.controls.settings.pitch - 1;
  const double since_onset = attack_.since_onset_seconds();
  const double since_handover = attack_.since_handover_seconds();
  const auto restart = [&](std::size_t i) {
    const double pitched_hz = stretch * partials_.all()[i].hz;
    const double pulled_hz = plan.targets[i].beyond_shift_hz - pitched_hz;
    rotations_.set(i, rotations_.common() + pitched_hz * since_onset + pulled_hz * since_handover);
  };
  for (const Notes::Note& note : notes_.all()) {
    if (!note.fresh) continue;
    if (plan.all_snapped) {
      restart(note.leader);
    } else {
      notes_.for_each_partial(note, restart);
    }
  }
}

/// The share of the frame's power that is meant to reach the output.
double Vocoder::surviving_share() const {
  const auto power_in = [&](simd::Run run) {
    float sum = 0;
    simd::kernels().sum_runs({&run, 1}, partials_.power().data(), &sum);
    return sum;
  };
  double lost = bypass_.split_power();
  for (const simd::Run run : notes_.dropped_bins()) lost += power_in(run);
  if (lost <= 0) return 1;
  const double all = power_in({0, static_cast<std::int32_t>(shape_.bins())}) +
                     bypass_.outside_power() + bypass_.split_power();
  return 1 - lost / all;
}

}  // namespace hpshift
