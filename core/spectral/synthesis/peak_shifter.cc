// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/synthesis/peak_shifter.h"

#include <utility>

namespace hpshift {
namespace {

/// The main lobe of a partial that stays within the spectrum may reach this many bins past 0 Hz or
/// half the sample rate. Those bins are kept, and the inverse transform folds them back.
constexpr std::int32_t kLobeBins = 4;

/// The queue is worked off in this many passes, each of which takes every eighth entry.
/// Neighbouring regions write to the same vectors, and each would have to wait for the store of the
/// one before.
constexpr std::size_t kStride = 8;

}  // namespace

PeakShifter::PeakShifter(StftShape shape, double rate, const SubBinTaps& taps)
    : last_bin_(static_cast<std::int32_t>(shape.size / 2)),
      bins_per_hz_(static_cast<double>(shape.size) / rate),
      taps_(taps),
      unsteadiness_(shape.hop_seconds(rate)),
      turns_(1, PartialFinder::capacity(shape)),
      phasors_(1, PartialFinder::capacity(shape)),
      batch_((PartialFinder::capacity(shape) / kStride + 1) * taps.count() / 4),
      gains_(1, shape.bins()),
      ratings_(kRows, PartialFinder::capacity(shape)) {
  shifts_.reserve(PartialFinder::capacity(shape));
}

/// Rates how unsteady each partial is, which decides how much of the make-up gain it gets.
void PeakShifter::rate_unsteadiness(std::span<const Partial> partials) {
  float* power = ratings_[kPower];
  float* rating = ratings_[kUnsteadiness];
  float* last_power = ratings_[kLastPower];
  float* last_rating = ratings_[kLastUnsteadiness];
  const bool has_last = std::exchange(has_last_ratings_, true);
  for (std::size_t i = 0; i < partials.size(); ++i) {
    const std::int32_t previous = has_last ? partials[i].previous : Partial::kNew;
    last_power[i] = previous == Partial::kNew ? partials[i].power : power[previous];
    last_rating[i] = previous == Partial::kNew ? 0 : rating[previous];
  }
  std::ranges::transform(partials, power, &Partial::power);
  const UnsteadinessMeter unsteadiness = unsteadiness_;
  for (std::size_t i = 0; i < partials.size(); ++i)
    rating[i] = unsteadiness.rate(power[i], last_power[i], last_rating[i]);
}

void PeakShifter::render(const Analysis& analysis, const Spectra& input, const Plan& plan,
                         const Rotations& rotations, Layers& layers) noexcept {
  const std::span<const Partial> partials = analysis.peaks.partials;
  rate_unsteadiness(partials);
  PowerTally tally = layers.tally;

  for (const NoteGroup& group : plan.groups.all()) {
    plan.groups.for_each_partial(group, [&](std::size_t i) {
      // This is the part that additive synthesis leaves. A note's strongest partial is in phase
      // with its sinusoid, so the two are crossfaded by amplitude. The others are not, and fade by
      // power.
      const float additive = additive_share_of(plan.targets[i].snap);
      const float share =
          i == group.strongest || additive == 0 ? 1 - additive : std::sqrt(1 - square(additive));
      Spectra* output = layers.of(plan.partial_layers(i));
      const float retuned = plan.retuned_share(i);
      if (share == 0 || retuned == 0 || output == nullptr) return;
      // The retuned part and the remainder go to different frequencies, and so add by power.
      const float gain = share * plan.gain(i) * std::sqrt(retuned);
      const float unsteadiness = ratings_[kUnsteadiness][i];
      tally.count(partials[i].power * square(gain), unsteadiness);
      queue({.region = analysis.peaks.region(i),
             .gain = gain * layers.make_up_gain(unsteadiness),
             .distance_hz = plan.guide.shift_hz + plan.targets[i].beyond_shift_hz,
             .output = output},
            rotations.of(i));
    });
  }
  layers.tally = tally;
  flush(input, plan, layers);
}

void PeakShifter::render_remainder(const Analysis& analysis, const Spectra& input, const Plan& plan,
                                   double shift_turns, const Rotations& offsets,
                                   Layers& layers) noexcept {
  const double ratio = plan.harmonic_targets.remainder_ratio;
  const bool only_shifts = plan.is_remainder_only_shifted();
  for (std::size_t i = 0; i < analysis.peaks.partials.size(); ++i) {
    Spectra* output = only_shifts ? &layers.sustained : layers.of(plan.partial_layers(i));
    if (plan.retuned_share(i) == 1 || output == nullptr) continue;
    const float gain = plan.gain(i) * std::sqrt(1 - plan.retuned_share(i));
    const float unsteadiness = only_shifts ? 0 : ratings_[kUnsteadiness][i];
    if (!only_shifts)
      layers.tally.count(analysis.peaks.partials[i].power * square(gain), unsteadiness);
    queue({.region = analysis.peaks.region(i),
           .gain = gain * layers.make_up_gain(unsteadiness),
           .distance_hz = plan.guide.shift_hz + (ratio - 1) * analysis.peaks.partials[i].hz,
           .output = output},
          shift_turns + offsets.offset_of(i));
  }
  flush(input, plan, layers);
}

/// Adds a region to the queue, with a phase rotation of `turns`. Neighbours that move alike are
/// joined, so a plain shift is a single pass over the bins.
inline void PeakShifter::queue(const RegionShift& entry, double turns) {
  const auto wrapped = static_cast<float>(wrap_turns(turns));
  if (!shifts_.empty()) {
    RegionShift& last = shifts_.back();
    if (last.distance_hz == entry.distance_hz && last.region.bins.end == entry.region.bins.first &&
        last.gain == entry.gain && last.output == entry.output &&
        turns_[0][shifts_.size() - 1] == wrapped) {
      last.region.bins.end = entry.region.bins.end;
      last.region.soft_above = entry.region.soft_above;
      return;
    }
  }
  turns_[0][shifts_.size()] = wrapped;
  shifts_.push_back(entry);
}

/// Carries out the shifts in the queue, and empties it.
void PeakShifter::flush(const Spectra& input, const Plan& plan, Layers& layers) {
  simd::kernels().phasors(turns_[0], phasors_[0], shifts_.size());
  const bool in_place =
      std::ranges::all_of(shifts_, [](const RegionShift& entry) { return entry.distance_hz == 0; });
  for (Spectra* output : {&layers.sustained, layers.onset}) {
    if (std::ranges::find(shifts_, output, &RegionShift::output) == shifts_.end()) continue;
    if (in_place) {
      rotate_in_place(input, *output);
    } else {
      shift_into(input, plan.guide.edges == Edges::kReflect, *output);
    }
  }
  shifts_.clear();
}

/// The fast path for when no partial changes its frequency, as when only the tempo changes. One
/// complex gain for each bin then serves all the channels.
void PeakShifter::rotate_in_place(const Spectra& input, Spectra& output) {
  const simd::Kernels& kernels = simd::kernels();
  gains_.clear();
  for (std::size_t s = 0; s < shifts_.size(); ++s) {
    if (shifts_[s].output == &output)
      kernels.add_to_region(shifts_[s].region, shifts_[s].gain * phasors_[0][s], gains_[0]);
  }
  for (std::size_t c = 0; c < input.channels(); ++c)
    kernels.add_products(gains_[0], input[c], output[c], input.length());
}

/// Carries out the queued shifts that go into `output`. Bins that would land beyond an edge are
/// left out, or mirrored if `reflect` is set.
void PeakShifter::shift_into(const Spectra& input, bool reflect, Spectra& output) {
  const simd::Split phasors = phasors_[0];
  for (std::size_t start = 0; start < kStride; ++start) {
    std::size_t count = 0;
    for (std::size_t s = start; s < shifts_.size(); s += kStride) {
      const RegionShift& entry = shifts_[s];
      if (entry.output != &output) continue;
      const auto placement = taps_.at(entry.distance_hz * bins_per_hz_);
      const Complex gain = entry.gain * phasors[s];
      const simd::Run bins = entry.region.bins;
      const std::int32_t lowest =
          std::clamp(-kLobeBins - placement.first_bin, bins.first, bins.end);
      const std::int32_t end =
          std::clamp(last_bin_ + kLobeBins - placement.first_bin, lowest, bins.end);
      for (std::size_t t = 0; lowest < end && t < taps_.count(); t += 4) {
        simd::MovedRegion& inside = batch_[count++];
        inside.region = {.bins = {lowest, end},
                         .soft_below = entry.region.soft_below && lowest == bins.first,
                         .soft_above = entry.region.soft_above && end == bins.end};
        inside.offset = placement.first_bin + static_cast<std::int32_t>(t);
        inside.gain = gain;
        std::copy_n(placement.taps.data() + t, inside.taps.size(), inside.taps.begin());
      }
      for (std::size_t c = 0; reflect && c < input.channels(); ++c) {
        reflect_at_edges({bins.first, lowest}, input[c], placement, gain, output[c]);
        reflect_at_edges({end, bins.end}, input[c], placement, gain, output[c]);
      }
    }
    simd::kernels().move_regions(std::span(batch_).first(count), input.rows(), output.rows());
  }
}

/// Shifts bins that land below 0 Hz or above half the sample rate. They fold back as aliases do,
/// with their phase reversed.
void PeakShifter::reflect_at_edges(simd::Run bins, simd::ConstSplit from,
                                   const SubBinTaps::Placement& placement, Complex gain,
                                   simd::Split to) const {
  const std::int32_t size = 2 * last_bin_;
  for (std::int32_t k = bins.first; k < bins.end; ++k) {
    const Complex value = gain * from[k];
    std::int32_t bin = k + placement.first_bin;
    for (const float tap : std::span(placement.taps).first(taps_.count())) {
      const std::int32_t wrapped = bin++ & (size - 1);
      if (wrapped <= last_bin_) {
        to.add(wrapped, tap * value);
      } else {
        to.add(size - wrapped, tap * std::conj(value));
      }
    }
  }
}

}  // namespace hpshift
