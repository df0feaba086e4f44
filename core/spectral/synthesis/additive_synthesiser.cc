// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/synthesis/additive_synthesiser.h"

namespace hpshift {
namespace {

/// A sinusoid continues the phase of the nearest one in the last frame, if that lies within this
/// many bins.
constexpr double kContinuationBins = 2;

/// With more than two channels, the reference is the loudest one. It changes only when another
/// channel has this many times its magnitude.
constexpr float kReferenceHysteresis = 2;

/// The time constant over which the cross-spectrum between two channels is averaged. A quicker one
/// would follow the beats between the partials of a note, and so broaden its spectral line.
constexpr double kCrossSpectrumSeconds = 0.2;

/// That average starts anew at an onset, unless more than this share of the note's amplitude was
/// there before. If it did not, hits would lose some of their punch.
constexpr float kMostlySustained = 0.6F;

/// Which of two channels leads may change only when the input shows it clearly: when the measured
/// sine of their phase difference is at least this share of the one that is synthesised. Changing
/// freely costs songs two points of their share in key.
constexpr float kClearSignShare = 0.9F;

/// The phase difference, as a phasor, that gives two sinusoids the same real cross-spectrum as the
/// input had. Left, right, mid and side then all keep their power, even where the input is too
/// diffuse to be one sinusoid.
///
/// `norm` is the product of the two magnitudes. The real part gives only the cosine of the angle,
/// so its sign is taken from `phase_sign`. `widening` moves power from the mid to the side.
Complex phase_difference(Complex cross, float norm, float phase_sign, float widening) {
  if (norm <= 0) return 1;
  const Complex coherence = cross / norm;
  // Rounding alone must not widen a sound that is only panned.
  constexpr float kRounding = 1e-6F;
  const float diffuse = std::max(0.0F, 1 - std::norm(coherence) - kRounding);
  const float sine2 = square(coherence.imag()) + diffuse;
  // The cosine falls by `widening` times 1 - |cosine|, which is written so that it stays exact for
  // a small angle.
  const float step = widening * sine2 / (1 + std::abs(coherence.real()));
  const float sine = std::sqrt(std::max(0.0F, sine2 + step * (2 * coherence.real() - step)));
  return {coherence.real() - step, std::copysign(sine, phase_sign)};
}

}  // namespace

AdditiveSynthesiser::AdditiveSynthesiser(StftShape shape, Format format, const SubBinTaps& taps,
                                         float unit_power)
    : channels_(format.channels),
      hop_seconds_(static_cast<double>(shape.hop()) / format.rate),
      bins_per_hz_(static_cast<double>(shape.size) / format.rate),
      bin_amplitude_(static_cast<float>(shape.size) / 2 / std::sqrt(unit_power)),
      unit_power_(unit_power),
      cross_memory_(1 - smoothing(hop_seconds_, kCrossSpectrumSeconds)),
      taps_(taps),
      unsteadiness_(hop_seconds_),
      run_powers_(format.channels, PartialFinder::capacity(shape)),
      phases_(PartialFinder::capacity(shape)),
      input_phases_(PartialFinder::capacity(shape)) {
  const std::size_t capacity = PartialFinder::capacity(shape);
  for (Sinusoids* each : {&now_, &last_}) {
    each->all.reserve(capacity);
    each->per_channel.resize(capacity * channels_);
  }
  runs_.reserve(capacity);
  run_weights_.reserve(capacity);
  aligned_rotations_.reserve(capacity);
}

std::span<const Rotation> AdditiveSynthesiser::render(const Analysis& analysis, const Plan& plan,
                                                      const Rotations& rotations,
                                                      Layers& layers) noexcept {
  std::swap(now_, last_);
  list_sinusoids(analysis, plan);
  find_predecessors(plan);
  measure_powers(analysis.spectra);
  measure_cross_spectra(analysis, plan);
  place_channels(layers.widening);
  measure_phases(analysis, plan);
  choose_phases(plan, rotations);
  for (std::size_t s = 0; s < now_.all.size(); ++s) add_to_layers(plan, s, layers);
  return aligned_rotations_;
}

/// Lists a sinusoid for each group that has an additive share, and the runs of bins that feed it.
void AdditiveSynthesiser::list_sinusoids(const Analysis& analysis, const Plan& plan) {
  now_.all.clear();
  runs_.clear();
  run_weights_.clear();
  const bool all_alike = plan.guide.snaps_all && plan.gains.empty();
  if (all_alike) {
    runs_.assign(plan.groups.bins().begin(), plan.groups.bins().end());
    run_weights_.assign(runs_.size(), 1);
  }
  const std::span<const NoteGroup> groups = plan.groups.all();
  for (std::uint32_t n = 0; n < groups.size(); ++n) {
    const Target& target = plan.targets[groups[n].strongest];
    Sinusoid sinusoid{.hz = target.hz,
                      .additive_share = additive_share_of(target.snap),
                      .group = n,
                      .strongest = groups[n].strongest,
                      .first_run = groups[n].first_range,
                      .end_run = groups[n].end_range};
    if (!all_alike) list_weighted_runs(analysis, plan, groups[n], sinusoid);
    if (sinusoid.scale > 0) now_.all.push_back(sinusoid);
  }
}

/// Lists the runs of a group whose partials count unequally, because they have formant gains or are
/// not all fully snapped. It also sets the sinusoid's `scale`.
///
/// Let S be the power of the strongest partial, O that of the others, and a the additive share. The
/// sinusoid gets the amplitude sqrt(S + a^2 O) - (1 - a) sqrt(S). PeakShifter plays (1 - a) sqrt(S)
/// in phase with it, and a power of (1 - a^2) O beside it, so the whole has the power S + O.
void AdditiveSynthesiser::list_weighted_runs(const Analysis& analysis, const Plan& plan,
                                             const NoteGroup& group, Sinusoid& sinusoid) {
  const std::span<const Partial> partials = analysis.peaks.partials;
  const std::size_t first_run = runs_.size();
  float sum = 0;
  bool any_additive = false;
  plan.groups.for_each_partial(group, [&](std::size_t i) {
    const float additive = additive_share_of(plan.targets[i].snap);
    any_additive |= additive > 0;
    const float weight = square(plan.gain(i) * (i == group.strongest ? 1 : additive));
    if (weight == 0) return;
    sum += weight * partials[i].power;
    const simd::Run bins = analysis.peaks.bins(i, i + 1);
    if (runs_.size() > first_run && runs_.back().end == bins.first &&
        run_weights_.back() == weight) {
      runs_.back().end = bins.end;
    } else {
      runs_.push_back(bins);
      run_weights_.push_back(weight);
    }
  });
  const float strongest_power =
      square(plan.gain(group.strongest)) * partials[group.strongest].power;
  sinusoid.scale = any_additive && sum > 0
                       ? 1 - (1 - sinusoid.additive_share) * std::sqrt(strongest_power / sum)
                       : 0;
  if (sinusoid.scale <= 0) {
    runs_.resize(first_run);
    run_weights_.resize(first_run);
  }
  sinusoid.first_run = static_cast<std::uint32_t>(first_run);
  sinusoid.end_run = static_cast<std::uint32_t>(runs_.size());
}

/// Links each sinusoid to the one that it continues. Both lists ascend, so one pass does it.
void AdditiveSynthesiser::find_predecessors(const Plan& plan) {
  if (last_.all.empty()) return;
  std::size_t nearest = 0;
  for (Sinusoid& sinusoid : now_.all) {
    const auto distance_hz = [&](std::size_t s) { return std::abs(last_.all[s].hz - sinusoid.hz); };
    while (nearest + 1 < last_.all.size() && (last_.all[nearest + 1].hz <= sinusoid.hz ||
                                              distance_hz(nearest + 1) < distance_hz(nearest))) {
      ++nearest;
    }
    if (!plan.group_layers(sinusoid.group).resets_phase &&
        distance_hz(nearest) * bins_per_hz_ < kContinuationBins)
      sinusoid.previous = static_cast<std::int32_t>(nearest);
  }
}

const AdditiveSynthesiser::Sinusoid& AdditiveSynthesiser::last_sinusoid(
    const Sinusoid& sinusoid) const {
  static constexpr Sinusoid kSilent{};
  return sinusoid.previous == kNone ? kSilent
                                    : last_.all[static_cast<std::size_t>(sinusoid.previous)];
}

const AdditiveSynthesiser::Channel& AdditiveSynthesiser::last_channel(const Sinusoid& sinusoid,
                                                                      std::size_t channel) const {
  static constexpr Channel kSilent{};
  return sinusoid.previous == kNone
             ? kSilent
             : last_.per_channel[static_cast<std::size_t>(sinusoid.previous) * channels_ + channel];
}

/// Gives each sinusoid its magnitude in each channel, its power, its unsteadiness and its reference
/// channel.
void AdditiveSynthesiser::measure_powers(const Spectra& input) {
  for (std::size_t c = 0; c < channels_; ++c)
    simd::kernels().power_runs(runs_, input[c], run_powers_[c]);
  Channel* channels = now_.per_channel.data();
  for (Sinusoid& sinusoid : now_.all) {
    const Sinusoid& last = last_sinusoid(sinusoid);
    float sum = 0;
    for (std::size_t c = 0; c < channels_; ++c) {
      float power = 0;
      for (std::size_t r = sinusoid.first_run; r < sinusoid.end_run; ++r)
        power += run_weights_[r] * run_powers_[c][r];
      channels[c] = {.magnitude = std::sqrt(power)};
      sum += power;
    }
    sinusoid.power = sum;
    sinusoid.unsteadiness = unsteadiness_.rate(sum, last.power, last.unsteadiness);
    sinusoid.reference = last.reference;
    for (std::uint32_t c = 0; channels_ > 2 && c < channels_; ++c) {
      const float to_beat = channels[sinusoid.reference].magnitude *
                            (sinusoid.reference == last.reference ? kReferenceHysteresis : 1);
      if (channels[c].magnitude > to_beat) sinusoid.reference = c;
    }
    channels += channels_;
  }
}

/// Updates the averaged cross-spectrum of each channel with the reference channel.
void AdditiveSynthesiser::measure_cross_spectra(const Analysis& analysis, const Plan& plan) {
  const auto cross_run = simd::kernels().cross_run;
  Channel* channels = now_.per_channel.data();
  for (const Sinusoid& sinusoid : now_.all) {
    const Sinusoid& last = last_sinusoid(sinusoid);
    // The average forgets faster while a note is dying away, or its loud past would outweigh its
    // present.
    const float fall = std::min(1.0F, sinusoid.power / (last.power + 1e-30F));
    const bool remembers = sinusoid.reference == last.reference &&
                           plan.group_layers(sinusoid.group).sustained > kMostlySustained;
    const float memory = remembers ? cross_memory_ * square(fall) : 0;
    for (std::size_t c = 0; c < channels_; ++c) {
      if (c == sinusoid.reference) continue;
      Complex cross;
      for (std::size_t r = sinusoid.first_run; r < sinusoid.end_run; ++r) {
        cross += run_weights_[r] *
                 cross_run(runs_[r], analysis.spectra[c], analysis.spectra[sinusoid.reference]);
      }
      const Channel& before = last_channel(sinusoid, c);
      channels[c].cross = (plan.targets[sinusoid.strongest].mirrored ? std::conj(cross) : cross) +
                          memory * before.cross;
      channels[c].norm =
          channels[c].magnitude * channels[sinusoid.reference].magnitude + memory * before.norm;
      channels[c].phase_sign = before.phase_sign;
    }
    channels += channels_;
  }
}

/// Gives each sinusoid its complex amplitude in each channel, relative to the reference channel.
void AdditiveSynthesiser::place_channels(float widening) {
  Channel* channel = now_.per_channel.data();
  for (const Sinusoid& sinusoid : now_.all) {
    for (std::size_t c = 0; c < channels_; ++c, ++channel) {
      channel->amplitude = channel->magnitude;
      if (c == sinusoid.reference) continue;
      // Where the channels are unrelated, either sign will do, and a change of it would be a jump
      // of phase.
      const bool clear =
          square(channel->cross.imag()) >
          square(kClearSignShare) * std::abs(square(channel->norm) - square(channel->cross.real()));
      channel->phase_sign =
          clear || channel->phase_sign == 0 ? channel->cross.imag() : channel->phase_sign;
      const bool in_first_pair = c + sinusoid.reference == 1;
      channel->amplitude *= phase_difference(channel->cross, channel->norm, channel->phase_sign,
                                             in_first_pair ? widening * sinusoid.unsteadiness : 0);
    }
  }
}

/// Measures two phases for each sinusoid, each as the best fit over all channels: the one that it
/// had in the last frame, and the one that its strongest partial has in the input.
void AdditiveSynthesiser::measure_phases(const Analysis& analysis, const Plan& plan) {
  const std::size_t count = now_.all.size();
  for (std::size_t s = 0; s < count; ++s) {
    const Sinusoid& sinusoid = now_.all[s];
    const bool mirrored = plan.targets[sinusoid.strongest].mirrored;
    Complex against_last;
    Complex against_input;
    for (std::size_t c = 0; c < channels_; ++c) {
      const Complex relative = std::conj(now_.per_channel[s * channels_ + c].amplitude);
      const Complex input = analysis.spectra[c][analysis.peaks.peak_bins[sinusoid.strongest]];
      against_last += last_channel(sinusoid, c).amplitude * relative;
      against_input += (mirrored ? std::conj(input) : input) * relative;
    }
    phases_.phasors[0].set(s, against_last);
    input_phases_.phasors[0].set(s, against_input);
  }
  simd::kernels().angles(phases_.phasors[0], phases_.turns[0], count);
  simd::kernels().angles(input_phases_.phasors[0], input_phases_.turns[0], count);
}

/// Chooses the phase of each sinusoid. A fully additive one advances from its last phase at its own
/// frequency, as an oscillator would. A new one takes the phase that PeakShifter would give its
/// strongest partial. In between, the phase goes from the second to the first by the additive
/// share.
void AdditiveSynthesiser::choose_phases(const Plan& plan, const Rotations& rotations) {
  aligned_rotations_.clear();
  float* chosen_turns = phases_.turns[0];
  for (std::size_t s = 0; s < now_.all.size(); ++s) {
    const Sinusoid& sinusoid = now_.all[s];
    const double direction = plan.targets[sinusoid.strongest].mirrored ? -1 : 1;
    const double input_turns = input_phases_.turns[0][s];
    double turns = input_turns + direction * rotations.of(sinusoid.strongest);
    if (sinusoid.previous != kNone) {
      const double mean_hz = (sinusoid.hz + last_sinusoid(sinusoid).hz) / 2;
      turns +=
          sinusoid.additive_share * wrap_turns(chosen_turns[s] + mean_hz * hop_seconds_ - turns);
      aligned_rotations_.push_back({sinusoid.strongest, direction * (turns - input_turns)});
    }
    chosen_turns[s] = static_cast<float>(wrap_turns(turns));
  }
  simd::kernels().phasors(chosen_turns, phases_.phasors[0], now_.all.size());
}

/// Adds sinusoid `s` to the output's spectra, and keeps its final phase for the next frame.
void AdditiveSynthesiser::add_to_layers(const Plan& plan, std::size_t s, Layers& layers) {
  const Sinusoid& sinusoid = now_.all[s];
  layers.tally.count(sinusoid.power * square(sinusoid.scale) / unit_power_, sinusoid.unsteadiness);
  const double bin =
      bounded(sinusoid.hz * bins_per_hz_, 0.0, static_cast<double>(layers.sustained.length() - 1));
  const auto placement = taps_.at(bin);
  const float gain = bin_amplitude_ * sinusoid.scale * layers.make_up_gain(sinusoid.unsteadiness);
  const LayerGains gains = plan.group_layers(sinusoid.group);
  const Complex phasor = phases_.phasors[0][s];
  for (std::size_t c = 0; c < channels_; ++c) {
    Complex& amplitude = now_.per_channel[s * channels_ + c].amplitude;
    amplitude *= phasor;
    placement.add(gain * gains.sustained * amplitude, layers.sustained[c]);
    if (gains.onset > 0 && layers.onset != nullptr)
      placement.add(gain * gains.onset * amplitude, (*layers.onset)[c]);
  }
}

}  // namespace hpshift
