// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/synthesis/mover.h"

#include <utility>

namespace hpshift {
namespace {

/// The lobe of a partial that stays in range may reach this many bins past an edge.
constexpr std::int32_t kLobeBins = 4;

/// Neighbouring moves write to the same vectors, and each would wait for the last one's store.
/// Taking every eighth keeps them apart.
constexpr std::size_t kStride = 8;

}  // namespace

Mover::Mover(StftShape shape, double rate, const SubBinTaps& taps)
    : last_bin_(static_cast<std::int32_t>(shape.size / 2)),
      bins_per_hz_(static_cast<double>(shape.size) / rate),
      taps_(taps),
      unsteadiness_(shape.hop_seconds(rate)),
      turns_(1, PartialFinder::capacity(shape)),
      phasors_(1, PartialFinder::capacity(shape)),
      batch_((PartialFinder::capacity(shape) / kStride + 1) * taps.count() / 4),
      gains_(1, shape.bins()),
      ratings_(kRows, PartialFinder::capacity(shape)) {
  moves_.reserve(PartialFinder::capacity(shape));
}

void Mover::rate_steadiness(std::span<const Partial> partials) {
  float* power = ratings_[kPower];
  float* rating = ratings_[kUnsteadiness];
  float* last_power = ratings_[kLastPower];
  float* last_rating = ratings_[kLastUnsteadiness];
  const bool known = std::exchange(steadiness_known_, true);
  for (std::size_t i = 0; i < partials.size(); ++i) {
    const std::int32_t previous = known ? partials[i].previous : Partial::kNew;
    last_power[i] = previous == Partial::kNew ? partials[i].power : power[previous];
    last_rating[i] = previous == Partial::kNew ? 0 : rating[previous];
  }
  std::ranges::transform(partials, power, &Partial::power);
  const Unsteadiness unsteadiness = unsteadiness_;
  for (std::size_t i = 0; i < partials.size(); ++i)
    rating[i] = unsteadiness.rate(power[i], last_power[i], last_rating[i]);
}

void Mover::move(const Analysis& heard, const Spectra& input, const Plan& plan,
                 const Rotations& rotations, Layers& layers) noexcept {
  const std::span<const Partial> partials = heard.peaks.partials;
  rate_steadiness(partials);
  PowerTally drawn = layers.drawn;

  for (const Cluster& cluster : plan.clusters.all()) {
    plan.clusters.for_each_partial(cluster, [&](std::size_t i) {
      // The leader is in phase with the stamp, and gives way by amplitude; the others by power.
      const float merged = merging(plan.targets[i].snap);
      const float share =
          i == cluster.leader || merged == 0 ? 1 - merged : std::sqrt(1 - square(merged));
      Spectra* output = layers.of(plan.move_layers(i));
      const float own = plan.own_share(i);
      if (share == 0 || own == 0 || output == nullptr) return;
      // Two shares that go different ways add by power.
      const float gain = share * plan.gain(i) * std::sqrt(own);
      const float unsteadiness = ratings_[kUnsteadiness][i];
      drawn.count(partials[i].power * square(gain), unsteadiness);
      queue({.region = heard.peaks.region(i),
             .gain = gain * layers.compensation(unsteadiness),
             .distance_hz = plan.guide.shift_hz + plan.targets[i].beyond_shift_hz,
             .output = output},
            rotations.of(i));
    });
  }
  layers.drawn = drawn;
  flush(input, plan, layers);
}

void Mover::move_common(const Analysis& heard, const Spectra& input, const Plan& plan,
                        double common_turns, const Rotations& offsets, Layers& layers) noexcept {
  const double ratio = plan.courses.common_ratio;
  const bool is_exact = plan.is_common_way_exact();
  for (std::size_t i = 0; i < heard.peaks.partials.size(); ++i) {
    Spectra* output = is_exact ? &layers.held : layers.of(plan.move_layers(i));
    if (plan.own_share(i) == 1 || output == nullptr) continue;
    const float gain = plan.gain(i) * std::sqrt(1 - plan.own_share(i));
    const float unsteadiness = is_exact ? 0 : ratings_[kUnsteadiness][i];
    if (!is_exact) layers.drawn.count(heard.peaks.partials[i].power * square(gain), unsteadiness);
    queue({.region = heard.peaks.region(i),
           .gain = gain * layers.compensation(unsteadiness),
           .distance_hz = plan.guide.shift_hz + (ratio - 1) * heard.peaks.partials[i].hz,
           .output = output},
          common_turns + offsets.offset_of(i));
  }
  flush(input, plan, layers);
}

/// Neighbours that move alike become one move, so a plain shift is a single pass over the bins.
inline void Mover::queue(const Move& move, double turns) {
  const auto wrapped = static_cast<float>(wrap_turns(turns));
  if (!moves_.empty()) {
    Move& last = moves_.back();
    if (last.distance_hz == move.distance_hz && last.region.bins.end == move.region.bins.first &&
        last.gain == move.gain && last.output == move.output &&
        turns_[0][moves_.size() - 1] == wrapped) {
      last.region.bins.end = move.region.bins.end;
      last.region.soft_above = move.region.soft_above;
      return;
    }
  }
  turns_[0][moves_.size()] = wrapped;
  moves_.push_back(move);
}

void Mover::flush(const Spectra& input, const Plan& plan, Layers& layers) {
  simd::kernels().phasors(turns_[0], phasors_[0], moves_.size());
  const bool in_place =
      std::ranges::all_of(moves_, [](const Move& move) { return move.distance_hz == 0; });
  for (Spectra* output : {&layers.held, layers.fresh}) {
    if (std::ranges::find(moves_, output, &Move::output) == moves_.end()) continue;
    if (in_place) {
      turn_in_place(input, *output);
    } else {
      move_into(input, plan.guide.edges == Edges::kReflect, *output);
    }
  }
  moves_.clear();
}

/// For a change of tempo alone, one gain for each bin serves all the channels.
void Mover::turn_in_place(const Spectra& input, Spectra& output) {
  const simd::Kernels& kernels = simd::kernels();
  gains_.clear();
  for (std::size_t m = 0; m < moves_.size(); ++m) {
    if (moves_[m].output == &output)
      kernels.add_to_region(moves_[m].region, moves_[m].gain * phasors_[0][m], gains_[0]);
  }
  for (std::size_t c = 0; c < input.channels(); ++c)
    kernels.add_products(gains_[0], input[c], output[c], input.length());
}

void Mover::move_into(const Spectra& input, bool reflect, Spectra& output) {
  const simd::Split phasors = phasors_[0];
  for (std::size_t start = 0; start < kStride; ++start) {
    std::size_t count = 0;
    for (std::size_t m = start; m < moves_.size(); m += kStride) {
      const Move& move = moves_[m];
      if (move.output != &output) continue;
      const auto placement = taps_.at(move.distance_hz * bins_per_hz_);
      const Complex gain = move.gain * phasors[m];
      const simd::Run bins = move.region.bins;
      const std::int32_t lowest =
          std::clamp(-kLobeBins - placement.first_bin, bins.first, bins.end);
      const std::int32_t end =
          std::clamp(last_bin_ + kLobeBins - placement.first_bin, lowest, bins.end);
      for (std::size_t t = 0; lowest < end && t < taps_.count(); t += 4) {
        simd::MovedRegion& inside = batch_[count++];
        inside.region = {.bins = {lowest, end},
                         .soft_below = move.region.soft_below && lowest == bins.first,
                         .soft_above = move.region.soft_above && end == bins.end};
        inside.offset = placement.first_bin + static_cast<std::int32_t>(t);
        inside.gain = gain;
        std::copy_n(placement.taps.data() + t, inside.taps.size(), inside.taps.begin());
      }
      for (std::size_t c = 0; reflect && c < input.channels(); ++c) {
        move_through_edges({bins.first, lowest}, input[c], placement, gain, output[c]);
        move_through_edges({end, bins.end}, input[c], placement, gain, output[c]);
      }
    }
    simd::kernels().move_regions(std::span(batch_).first(count), input.rows(), output.rows());
  }
}

void Mover::move_through_edges(simd::Run bins, simd::ConstSplit from,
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
