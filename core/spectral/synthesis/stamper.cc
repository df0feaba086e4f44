// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/synthesis/stamper.h"

namespace hpshift {
namespace {

/// A stamp continues one of the last frame that lies within this many bins.
constexpr double kContinuationBins = 2;

/// The reference channel changes only when another has this many times its amplitude.
constexpr float kReferenceLoyalty = 2;

/// The phase between two channels is averaged over this long. Following it faster would widen the
/// stamp by the beats between the partials that share it.
constexpr double kImageSeconds = 0.2;

/// That average starts anew at an onset, unless this share of the amplitude was there before. If it
/// did not, hits would lose some of their punch.
constexpr float kMostlyHeld = 0.6F;

/// The share of the lead that has to be certain before it may change sides. Changing freely
/// costs songs two points of their share in key.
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
      unsteadiness_(hop_seconds_),
      run_powers_(format.channels, PartialFinder::capacity(shape)),
      own_(PartialFinder::capacity(shape)),
      input_(PartialFinder::capacity(shape)) {
  const std::size_t capacity = PartialFinder::capacity(shape);
  for (Stamps* each : {&now_, &last_}) {
    each->stamps.reserve(capacity);
    each->parts.resize(capacity * channels_);
  }
  runs_.reserve(capacity);
  run_weights_.reserve(capacity);
  leader_rotations_.reserve(capacity);
}

std::span<const Rotation> Stamper::stamp(const Analysis& heard, const Plan& plan,
                                         const Rotations& rotations, Layers& layers) noexcept {
  std::swap(now_, last_);
  list_stamps(heard, plan);
  find_predecessors(plan);
  measure_powers(heard.spectra);
  measure_images(heard, plan);
  place_channels(layers.widening);
  measure_phases(heard, plan);
  choose_phases(plan, rotations);
  for (std::size_t s = 0; s < now_.stamps.size(); ++s) draw(plan, s, layers);
  return leader_rotations_;
}

void Stamper::list_stamps(const Analysis& heard, const Plan& plan) {
  now_.stamps.clear();
  runs_.clear();
  run_weights_.clear();
  const bool all_alike = plan.guide.snaps_all && plan.gains.empty();
  if (all_alike) {
    runs_.assign(plan.clusters.bins().begin(), plan.clusters.bins().end());
    run_weights_.assign(runs_.size(), 1);
  }
  const std::span<const Cluster> clusters = plan.clusters.all();
  for (std::uint32_t n = 0; n < clusters.size(); ++n) {
    const Target& target = plan.targets[clusters[n].leader];
    Stamp stamp{.hz = target.hz,
                .merged = merging(target.snap),
                .cluster = n,
                .leader = clusters[n].leader,
                .first_run = clusters[n].first_group,
                .end_run = clusters[n].end_group};
    if (!all_alike) list_weighted_runs(heard, plan, clusters[n], stamp);
    if (stamp.scale > 0) now_.stamps.push_back(stamp);
  }
}

/// With the leader's power L, the others' O and a merged share m, the stamp's amplitude is
/// sqrt(L + m^2 O) - (1 - m) sqrt(L). Together with what the mover leaves, the power is L + O.
void Stamper::list_weighted_runs(const Analysis& heard, const Plan& plan, const Cluster& cluster,
                                 Stamp& stamp) {
  const std::span<const Partial> partials = heard.peaks.partials;
  const std::size_t first_run = runs_.size();
  float sum = 0;
  bool any_merged = false;
  plan.clusters.for_each_partial(cluster, [&](std::size_t i) {
    const float merged = merging(plan.targets[i].snap);
    any_merged |= merged > 0;
    const float weight = square(plan.gain(i) * (i == cluster.leader ? 1 : merged));
    if (weight == 0) return;
    sum += weight * partials[i].power;
    const simd::Run bins = heard.peaks.bins(i, i + 1);
    if (runs_.size() > first_run && runs_.back().end == bins.first &&
        run_weights_.back() == weight) {
      runs_.back().end = bins.end;
    } else {
      runs_.push_back(bins);
      run_weights_.push_back(weight);
    }
  });
  const float leader = square(plan.gain(cluster.leader)) * partials[cluster.leader].power;
  stamp.scale = any_merged && sum > 0 ? 1 - (1 - stamp.merged) * std::sqrt(leader / sum) : 0;
  if (stamp.scale <= 0) {
    runs_.resize(first_run);
    run_weights_.resize(first_run);
  }
  stamp.first_run = static_cast<std::uint32_t>(first_run);
  stamp.end_run = static_cast<std::uint32_t>(runs_.size());
}

void Stamper::find_predecessors(const Plan& plan) {
  if (last_.stamps.empty()) return;
  std::size_t nearest = 0;
  for (Stamp& stamp : now_.stamps) {
    const auto distance_hz = [&](std::size_t s) { return std::abs(last_.stamps[s].hz - stamp.hz); };
    while (nearest + 1 < last_.stamps.size() && (last_.stamps[nearest + 1].hz <= stamp.hz ||
                                                 distance_hz(nearest + 1) < distance_hz(nearest))) {
      ++nearest;
    }
    if (!plan.stamp_layers(stamp.cluster).restarts &&
        distance_hz(nearest) * bins_per_hz_ < kContinuationBins)
      stamp.previous = static_cast<std::int32_t>(nearest);
  }
}

const Stamper::Stamp& Stamper::last_stamp(const Stamp& stamp) const {
  static constexpr Stamp kSilent{};
  return stamp.previous == kNone ? kSilent : last_.stamps[static_cast<std::size_t>(stamp.previous)];
}

const Stamper::Part& Stamper::last_part(const Stamp& stamp, std::size_t channel) const {
  static constexpr Part kSilent{};
  return stamp.previous == kNone
             ? kSilent
             : last_.parts[static_cast<std::size_t>(stamp.previous) * channels_ + channel];
}

/// Gives each stamp its power, and its magnitude in each channel.
void Stamper::measure_powers(const Spectra& input) {
  for (std::size_t c = 0; c < channels_; ++c)
    simd::kernels().power_runs(runs_, input[c], run_powers_[c]);
  Part* parts = now_.parts.data();
  for (Stamp& stamp : now_.stamps) {
    const Stamp& last = last_stamp(stamp);
    float sum = 0;
    for (std::size_t c = 0; c < channels_; ++c) {
      float power = 0;
      for (std::size_t r = stamp.first_run; r < stamp.end_run; ++r)
        power += run_weights_[r] * run_powers_[c][r];
      parts[c] = {.magnitude = std::sqrt(power)};
      sum += power;
    }
    stamp.power = sum;
    stamp.unsteadiness = unsteadiness_.rate(sum, last.power, last.unsteadiness);
    stamp.reference = last.reference;
    for (std::uint32_t c = 0; channels_ > 2 && c < channels_; ++c) {
      const float to_beat = parts[stamp.reference].magnitude *
                            (stamp.reference == last.reference ? kReferenceLoyalty : 1);
      if (parts[c].magnitude > to_beat) stamp.reference = c;
    }
    parts += channels_;
  }
}

/// Averages each channel's cross-spectrum with the reference channel.
void Stamper::measure_images(const Analysis& heard, const Plan& plan) {
  const auto cross_run = simd::kernels().cross_run;
  Part* parts = now_.parts.data();
  for (const Stamp& stamp : now_.stamps) {
    const Stamp& last = last_stamp(stamp);
    // The past of a stamp that is dying away would outweigh its present.
    const float fall = std::min(1.0F, stamp.power / (last.power + 1e-30F));
    const bool remembers =
        stamp.reference == last.reference && plan.stamp_layers(stamp.cluster).held > kMostlyHeld;
    const float memory = remembers ? image_memory_ * square(fall) : 0;
    for (std::size_t c = 0; c < channels_; ++c) {
      if (c == stamp.reference) continue;
      Complex cross;
      for (std::size_t r = stamp.first_run; r < stamp.end_run; ++r) {
        cross +=
            run_weights_[r] * cross_run(runs_[r], heard.spectra[c], heard.spectra[stamp.reference]);
      }
      const Part& before = last_part(stamp, c);
      parts[c].cross =
          (plan.targets[stamp.leader].mirrored ? std::conj(cross) : cross) + memory * before.cross;
      parts[c].norm = parts[c].magnitude * parts[stamp.reference].magnitude + memory * before.norm;
      parts[c].lead = before.lead;
    }
    parts += channels_;
  }
}

/// Gives each stamp its amplitude in each channel, up to a phase that is common to them all.
void Stamper::place_channels(float widening) {
  Part* part = now_.parts.data();
  for (const Stamp& stamp : now_.stamps) {
    for (std::size_t c = 0; c < channels_; ++c, ++part) {
      part->amplitude = part->magnitude;
      if (c == stamp.reference) continue;
      // Where the channels are unrelated either lead will do, and changing it would be heard.
      const bool clear =
          square(part->cross.imag()) >
          square(kClearLead) * std::abs(square(part->norm) - square(part->cross.real()));
      part->lead = clear || part->lead == 0 ? part->cross.imag() : part->lead;
      const bool in_first_pair = c + stamp.reference == 1;
      part->amplitude *= phase_difference(part->cross, part->norm, part->lead,
                                          in_first_pair ? widening * stamp.unsteadiness : 0);
    }
  }
}

void Stamper::measure_phases(const Analysis& heard, const Plan& plan) {
  const std::size_t count = now_.stamps.size();
  for (std::size_t s = 0; s < count; ++s) {
    const Stamp& stamp = now_.stamps[s];
    const bool mirrored = plan.targets[stamp.leader].mirrored;
    Complex by_past;
    Complex by_input;
    for (std::size_t c = 0; c < channels_; ++c) {
      const Complex own = std::conj(now_.parts[s * channels_ + c].amplitude);
      const Complex input = heard.spectra[c][heard.peaks.peak_bins[stamp.leader]];
      by_past += last_part(stamp, c).amplitude * own;
      by_input += (mirrored ? std::conj(input) : input) * own;
    }
    own_.phasors[0].set(s, by_past);
    input_.phasors[0].set(s, by_input);
  }
  simd::kernels().angles(own_.phasors[0], own_.turns[0], count);
  simd::kernels().angles(input_.phasors[0], input_.turns[0], count);
}

/// A stamp goes on from its own past as far as it is merged, and otherwise follows its leader.
void Stamper::choose_phases(const Plan& plan, const Rotations& rotations) {
  leader_rotations_.clear();
  float* own_turns = own_.turns[0];
  for (std::size_t s = 0; s < now_.stamps.size(); ++s) {
    const Stamp& stamp = now_.stamps[s];
    const double direction = plan.targets[stamp.leader].mirrored ? -1 : 1;
    const double input_turns = input_.turns[0][s];
    double turns = input_turns + direction * rotations.of(stamp.leader);
    if (stamp.previous != kNone) {
      const double mean_hz = (stamp.hz + last_stamp(stamp).hz) / 2;
      turns += stamp.merged * wrap_turns(own_turns[s] + mean_hz * hop_seconds_ - turns);
      leader_rotations_.push_back({stamp.leader, direction * (turns - input_turns)});
    }
    own_turns[s] = static_cast<float>(wrap_turns(turns));
  }
  simd::kernels().phasors(own_turns, own_.phasors[0], now_.stamps.size());
}

void Stamper::draw(const Plan& plan, std::size_t s, Layers& layers) {
  const Stamp& stamp = now_.stamps[s];
  layers.drawn.count(stamp.power * square(stamp.scale) / unit_power_, stamp.unsteadiness);
  const double bin =
      bounded(stamp.hz * bins_per_hz_, 0.0, static_cast<double>(layers.held.length() - 1));
  const auto placement = taps_.at(bin);
  const float gain = bin_amplitude_ * stamp.scale * layers.compensation(stamp.unsteadiness);
  const LayerGains gains = plan.stamp_layers(stamp.cluster);
  const Complex phasor = own_.phasors[0][s];
  for (std::size_t c = 0; c < channels_; ++c) {
    Complex& amplitude = now_.parts[s * channels_ + c].amplitude;
    amplitude *= phasor;
    placement.add(gain * gains.held * amplitude, layers.held[c]);
    if (gains.fresh > 0 && layers.fresh != nullptr)
      placement.add(gain * gains.fresh * amplitude, (*layers.fresh)[c]);
  }
}

}  // namespace hpshift
