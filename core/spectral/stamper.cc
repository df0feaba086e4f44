#include "spectral/stamper.h"

#include "effect/targets.h"

namespace hpshift {
namespace {

/// A voice continues one of the last frame that lies within this many bins.
constexpr double kContinuationBins = 2;

/// It continues the note that its leader came from instead, if that had this many times the power.
constexpr float kSuccession = 10;

/// The reference channel changes only when another has this many times its amplitude.
constexpr float kReferenceLoyalty = 2;

/// The phase between two channels is averaged over this long. Following it faster would widen the
/// note by the beats between the partials that share it.
constexpr double kImageSeconds = 0.2;

/// The share of the lead that has to be certain before it may change sides.
constexpr float kClearLead = 0.9F;

/// The phase difference, as a phasor, that gives two sinusoids the same real cross-spectrum as the
/// input had. Left, right, mid and side then all keep their power, even where the input is too
/// diffuse for one sinusoid. `norm` is the product of the two amplitudes.
Complex phase_difference(Complex cross, float norm, float lead, float widening) {
  if (norm <= 0) return 1;
  const Complex coherence = cross / norm;
  // Rounding alone must not widen a sound that is only panned.
  constexpr float kRounding = 1e-6F;
  const float diffuse = std::max(0.0F, 1 - std::norm(coherence) - kRounding);
  const float sine2 = square(coherence.imag()) + diffuse;
  const float step = widening * sine2 / (1 + std::abs(coherence.real()));  // of 1 - |cosine|
  const float sine = std::sqrt(std::max(0.0F, sine2 + step * (2 * coherence.real() - step)));
  return {coherence.real() - step, std::copysign(sine, lead)};
}

}  // namespace

Stamper::Stamper(StftShape shape, Format format, const SubBinTaps& taps, float unit_power)
    : channels_(format.channels),
      hop_seconds_(static_cast<double>(shape.hop()) / format.rate),
      bins_per_hz_(static_cast<double>(shape.size) / format.rate),
      bin_amplitude_(static_cast<float>(shape.size) / 2 / std::sqrt(unit_power)),
      unit_power_(unit_power),
      image_memory_(1 - smoothing(hop_seconds_, kImageSeconds)),
      taps_(taps),
      run_powers_(format.channels, PartialFinder::capacity(shape)),
      phasors_(2, PartialFinder::capacity(shape)),
      turns_(2, PartialFinder::capacity(shape)) {
  const std::size_t capacity = PartialFinder::capacity(shape);
  for (Voices* each : {&now_, &last_}) {
    each->voices.reserve(capacity);
    each->parts.resize(capacity * channels_);
  }
  runs_.reserve(capacity);
  run_weights_.reserve(capacity);
}

void Stamper::stamp(const FramePlan& plan, bool restart_fresh, Rotations& rotations,
                    LevelKeeper& level, Layers layers) noexcept {
  std::swap(now_, last_);
  list_voices(plan);
  find_predecessors(plan, restart_fresh);
  measure_powers(plan);
  measure_images(plan);
  place_channels(plan.widening);
  measure_phases(plan);

  const std::size_t count = now_.voices.size();
  for (std::size_t v = 0; v < count; ++v) {
    const Voice& voice = now_.voices[v];
    const std::size_t leader = voice.leader;
    const double direction = plan.targets[leader].mirrored ? -1 : 1;
    const double input_turns = turns_[1][v];
    double turns = input_turns + direction * rotations.of(leader);
    if (voice.previous != kNone) {
      const double mean_hz = (voice.hz + last_voice(voice).hz) / 2;
      turns += voice.merged * wrap_turns(turns_[0][v] + mean_hz * hop_seconds_ - turns);
      rotations.set(leader, direction * (turns - input_turns));
    }
    turns_[0][v] = static_cast<float>(wrap_turns(turns));
    level.count(voice.power * square(voice.scale) / unit_power_, voice.unsteadiness);
  }

  simd::kernels().phasors(turns_[0], phasors_[0], count);
  const simd::ConstSplit phasors = phasors_[0];
  for (std::size_t v = 0; v < count; ++v)
    draw(plan, v, phasors[static_cast<std::ptrdiff_t>(v)], layers);
}

void Stamper::list_voices(const FramePlan& plan) {
  now_.voices.clear();
  runs_.clear();
  run_weights_.clear();
  const bool all_alike = plan.all_snapped && plan.gains.empty();
  if (all_alike) {
    runs_.assign(plan.notes.bins().begin(), plan.notes.bins().end());
    run_weights_.assign(runs_.size(), 1);
  }
  const std::span<const Notes::Note> notes = plan.notes.all();
  for (std::uint32_t n = 0; n < notes.size(); ++n) {
    const Target& target = plan.targets[notes[n].leader];
    Voice voice{target.hz,
                0,
                0,
                merging(target.snap),
                1,
                n,
                notes[n].leader,
                notes[n].first_group,
                notes[n].end_group,
                0,
                kNone};
    if (!all_alike) list_weighted_runs(plan, notes[n], voice);
    if (voice.scale > 0) now_.voices.push_back(voice);
  }
}

/// With the leader's power L, the others' O and a merged share m, the stamp's amplitude is
/// sqrt(L + m^2 O) - (1 - m) sqrt(L). Together with what the mover leaves, the power is L + O.
void Stamper::list_weighted_runs(const FramePlan& plan, const Notes::Note& note, Voice& voice) {
  const std::span<const Partial> partials = plan.partials.all();
  const std::size_t first_run = runs_.size();
  float sum = 0;
  bool any_merged = false;
  plan.notes.for_each_partial(note, [&](std::size_t i) {
    const float merged = merging(plan.targets[i].snap);
    any_merged |= merged > 0;
    const float weight = square(plan.gain(i) * (i == note.leader ? 1 : merged));
    if (weight == 0) return;
    sum += weight * partials[i].power;
    const simd::Run bins = plan.partials.bins(i, i + 1);
    if (runs_.size() > first_run && runs_.back().end == bins.first &&
        run_weights_.back() == weight) {
      runs_.back().end = bins.end;
    } else {
      runs_.push_back(bins);
      run_weights_.push_back(weight);
    }
  });
  const float leader = square(plan.gain(note.leader)) * partials[note.leader].power;
  voice.scale = any_merged && sum > 0 ? 1 - (1 - voice.merged) * std::sqrt(leader / sum) : 0;
  if (voice.scale <= 0) {
    runs_.resize(first_run);
    run_weights_.resize(first_run);
  }
  voice.first_run = static_cast<std::uint32_t>(first_run);
  voice.end_run = static_cast<std::uint32_t>(runs_.size());
}

void Stamper::find_predecessors(const FramePlan& plan, bool restart_fresh) {
  if (last_.voices.empty()) return;
  std::size_t nearest = 0;
  for (Voice& voice : now_.voices) {
    const auto distance_hz = [&](std::size_t v) { return std::abs(last_.voices[v].hz - voice.hz); };
    while (nearest + 1 < last_.voices.size() && (last_.voices[nearest + 1].hz <= voice.hz ||
                                                 distance_hz(nearest + 1) < distance_hz(nearest))) {
      ++nearest;
    }
    if (restart_fresh && plan.notes.all()[voice.note].fresh) continue;
    const bool near = distance_hz(nearest) * bins_per_hz_ < kContinuationBins;
    if (near) voice.previous = static_cast<std::int32_t>(nearest);

    // A strong partial that steps to the next note takes its phase along, or the two notes could
    // cancel while the one gives way to the other.
    const std::int32_t came_from = plan.partials.all()[voice.leader].previous;
    const float own_power = near ? last_.voices[nearest].power : 0;
    for (std::size_t v = std::max<std::size_t>(nearest, 1) - 1;
         v < std::min(nearest + 2, last_.voices.size()); ++v) {
      if (static_cast<std::int32_t>(last_.voices[v].leader) == came_from &&
          last_.voices[v].power > kSuccession * own_power) {
        voice.previous = static_cast<std::int32_t>(v);
      }
    }
  }
}

const Stamper::Voice& Stamper::last_voice(const Voice& voice) const {
  static constexpr Voice kSilent{};
  return voice.previous == kNone ? kSilent : last_.voices[static_cast<std::size_t>(voice.previous)];
}

const Stamper::Part& Stamper::last_part(const Voice& voice, std::size_t channel) const {
  static constexpr Part kSilent{};
  return voice.previous == kNone
             ? kSilent
             : last_.parts[static_cast<std::size_t>(voice.previous) * channels_ + channel];
}

/// Gives each voice its power, and its magnitude in each channel.
void Stamper::measure_powers(const FramePlan& plan) {
  for (std::size_t c = 0; c < channels_; ++c)
    simd::kernels().power_runs(runs_, plan.input[c], run_powers_[c]);
  Part* parts = now_.parts.data();
  for (Voice& voice : now_.voices) {
    const Voice& last = last_voice(voice);
    float sum = 0;
    for (std::size_t c = 0; c < channels_; ++c) {
      float power = 0;
      for (std::size_t r = voice.first_run; r < voice.end_run; ++r)
        power += run_weights_[r] * run_powers_[c][r];
      parts[c] = {std::sqrt(power), {}, {}, 0, 0};
      sum += power;
    }
    voice.power = sum;
    const bool stepped = std::abs(voice.hz - last.hz) * bins_per_hz_ > 1;
    voice.unsteadiness =
        LevelKeeper::unsteadiness(sum, stepped ? 0 : last.power, last.unsteadiness);
    voice.reference = last.reference;
    for (std::uint32_t c = 0; channels_ > 2 && c < channels_; ++c) {
      const float to_beat = parts[voice.reference].magnitude *
                            (voice.reference == last.reference ? kReferenceLoyalty : 1);
      if (parts[c].magnitude > to_beat) voice.reference = c;
    }
    parts += channels_;
  }
}

/// Averages each channel's cross-spectrum with the reference channel.
void Stamper::measure_images(const FramePlan& plan) {
  const auto cross_run = simd::kernels().cross_run;
  Part* parts = now_.parts.data();
  for (const Voice& voice : now_.voices) {
    const Voice& last = last_voice(voice);
    // The past of a note that is dying away would outweigh its present.
    const float fall = std::min(1.0F, voice.power / (last.power + 1e-30F));
    const bool remembers = voice.reference == last.reference && !plan.notes.all()[voice.note].fresh;
    const float memory = remembers ? image_memory_ * square(fall) : 0;
    for (std::size_t c = 0; c < channels_; ++c) {
      if (c == voice.reference) continue;
      Complex cross;
      for (std::size_t r = voice.first_run; r < voice.end_run; ++r) {
        cross += run_weights_[r] * cross_run(runs_[r], plan.input[c], plan.input[voice.reference]);
      }
      const Part& before = last_part(voice, c);
      parts[c].cross =
          (plan.targets[voice.leader].mirrored ? std::conj(cross) : cross) + memory * before.cross;
      parts[c].norm = parts[c].magnitude * parts[voice.reference].magnitude + memory * before.norm;
      parts[c].lead = before.lead;
    }
    parts += channels_;
  }
}

/// Gives each voice its amplitude in each channel, up to a phase that is common to them all.
void Stamper::place_channels(float widening) {
  Part* part = now_.parts.data();
  for (const Voice& voice : now_.voices) {
    for (std::size_t c = 0; c < channels_; ++c, ++part) {
      part->amplitude = part->magnitude;
      if (c == voice.reference) continue;
      // Where the channels are unrelated either lead will do, and changing it would be heard.
      const bool clear =
          square(part->cross.imag()) >
          square(kClearLead) * std::abs(square(part->norm) - square(part->cross.real()));
      part->lead = clear || part->lead == 0 ? part->cross.imag() : part->lead;
      const bool in_first_pair = c + voice.reference == 1;
      part->amplitude *= phase_difference(part->cross, part->norm, part->lead,
                                          in_first_pair ? widening * voice.unsteadiness : 0);
    }
  }
}

/// Fills turns_ with the common phase that would best match the voice's past, and its leader's
/// input.
void Stamper::measure_phases(const FramePlan& plan) {
  const std::size_t count = now_.voices.size();
  for (std::size_t v = 0; v < count; ++v) {
    const Voice& voice = now_.voices[v];
    const bool mirrored = plan.targets[voice.leader].mirrored;
    Complex by_past;
    Complex by_input;
    for (std::size_t c = 0; c < channels_; ++c) {
      const Complex own = std::conj(now_.parts[v * channels_ + c].amplitude);
      const Complex input = plan.input[c][plan.partials.peak_bin(voice.leader)];
      by_past += last_part(voice, c).amplitude * own;
      by_input += (mirrored ? std::conj(input) : input) * own;
    }
    phasors_[0].set(v, by_past);
    phasors_[1].set(v, by_input);
  }
  simd::kernels().angles(phasors_[0], turns_[0], count);
  simd::kernels().angles(phasors_[1], turns_[1], count);
}

void Stamper::draw(const FramePlan& plan, std::size_t v, Complex phasor, Layers layers) {
  const Voice& voice = now_.voices[v];
  Spectra* output = layers.of(plan.notes.all()[voice.note]);
  const double bin =
      std::min(voice.hz * bins_per_hz_, static_cast<double>(plan.input.length() - 1));
  const auto placement = taps_.at(bin);
  const float gain = bin_amplitude_ * voice.scale * plan.notes.all()[voice.note].sustain *
                     (1 + plan.make_up * voice.unsteadiness);
  for (std::size_t c = 0; c < channels_; ++c) {
    Complex& amplitude = now_.parts[v * channels_ + c].amplitude;
    amplitude *= phasor;
    if (output == nullptr) continue;
    const Complex value = gain * amplitude;
    float* re = (*output)[c].re + placement.first_bin;
    float* im = (*output)[c].im + placement.first_bin;
    for (std::size_t t = 0; t < placement.taps.size(); ++t)
      re[t] += placement.taps[t] * value.real();
    for (std::size_t t = 0; t < placement.taps.size(); ++t)
      im[t] += placement.taps[t] * value.imag();
  }
}

}  // namespace hpshift
