// SPDX-License-Identifier: GPL-2.0-or-later

#include "dsp/targets.h"

#include <utility>

#include "support/numbers.h"

namespace hpshift {
namespace {

/// Only partials with a noisiness below this glide. A peak of noise does not last from one note to
/// the next, and so has no line to follow.
constexpr float kGlideNoisiness = 0.5F;

}  // namespace

Targets::Targets(std::size_t capacity, Limits limits)
    : limits_(limits), targets_(capacity), glides_(capacity), last_glides_(capacity) {}

void Targets::assign(std::span<const Partial> partials, std::span<const float> noisiness,
                     const HarmonicTargets& harmonic_targets, const Guide& guide) noexcept {
  std::swap(glides_, last_glides_);
  count_ = partials.size();
  const SnapAmount amount{.strength = guide.strength,
                          .noise_reduction = guide.strength * (1 - guide.snap_noise),
                          .noisiness = noisiness};
  int nearest = 0;
  // assign_one() handles every case. After each call, a faster loop takes as many of the following
  // partials as need none of its special cases.
  for (std::size_t i = 0; i < partials.size();) {
    assign_one(i, partials[i], amount, guide, nearest);
    ++i;
    if (harmonic_targets.replaces_all || (guide.strength == 0 && guide.steps == 0)) {
      i = assign_unsnapped(i, partials, guide, nearest);
    } else if (guide.glide_ms == 0 && guide.steps == 0) {
      i = assign_same_note(i, partials, amount, guide, nearest);
    }
  }
  for (std::size_t i = 0; i < harmonic_targets.each.size(); ++i) {
    if (harmonic_targets.each[i].weight > 0)
      apply_harmonic_target(i, partials[i], harmonic_targets.each[i], guide);
  }
}

/// Decides the target of partial `i`. On the way in, `nearest` is the note nearest to the partial
/// before, from which the search starts. On the way out it is the note nearest to this one.
void Targets::assign_one(std::size_t i, const Partial& partial, const SnapAmount& amount,
                         const Guide& guide, int& nearest) {
  const Notes& notes = guide.notes;
  Target& target = targets_[i];
  const double pitched_hz = guide.pitch * partial.hz;
  double hz = pitched_hz + guide.shift_hz;
  target.dropped = target.mirrored = false;
  if ((hz < 0 || hz > limits_.nyquist_hz) && !cross_edge(hz, guide.edges, target)) {
    target.beyond_shift_hz = target.hz - partial.hz - guide.shift_hz;
    glides_[i] = {};
    return;
  }

  Glide glide = partial.previous == Partial::kNew
                    ? Glide{}
                    : last_glides_[static_cast<std::size_t>(partial.previous)];
  nearest = notes.nearest(hz, nearest);
  int note = notes.with_hysteresis(nearest, hz, glide.note_hz, kHysteresisRatio);
  if (notes.hz(note) >= limits_.nyquist_hz && note > 0) --note;
  const double stepped_hz = notes.hz(note, guide.steps);
  const double unstepped_hz = hz;
  if (guide.steps != 0) hz *= stepped_hz / notes.hz(note);

  const double note_hz = glide.head_for(
      notes.hz(note), stepped_hz, amount.noisiness_of(i) < kGlideNoisiness ? guide.glide_ms : 0,
      limits_.hop_seconds);
  glides_[i] = glide;

  const double snap = amount.of(i);
  const double pull_hz = snap * (note_hz - hz) + (hz - unstepped_hz);
  target.hz = note_hz - (1 - snap) * (note_hz - hz);
  target.note_hz = note_hz;
  target.snap = static_cast<float>(snap);
  target.beyond_shift_hz = pitched_hz - partial.hz + (target.mirrored ? -pull_hz : pull_hz);
  // `steps` may have taken the partial past half the sample rate after all.
  if (guide.steps > 0 && target.hz > limits_.nyquist_hz &&
      !cross_edge(target.hz, guide.edges, target))
    target.beyond_shift_hz = target.hz - partial.hz - guide.shift_hz;
}

/// The fast path without `glide` and `steps`. It handles the partials from `i` on for as long as
/// they lie so near to `note` that hysteresis cannot keep them on another. In music that is most of
/// them. Returns the index of the first partial that it has left.
std::size_t Targets::assign_same_note(std::size_t i, std::span<const Partial> partials,
                                      SnapAmount amount, const Guide& guide, int note) {
  const double note_hz = guide.notes.hz(note);
  if (note_hz >= limits_.nyquist_hz) return i;
  const Notes::Range certain = guide.notes.unambiguous_range(note, kHysteresisRatio);
  const double lowest_hz = certain.low_hz;
  const double highest_hz = std::min(certain.high_hz, limits_.nyquist_hz);
  const double pitch = guide.pitch;
  const double shift_hz = guide.shift_hz;
  const Glide settled{.note_hz = static_cast<float>(note_hz),
                      .target_hz = static_cast<float>(note_hz)};
  Target* targets = targets_.data();
  Glide* glides = glides_.data();
  for (; i < partials.size(); ++i) {
    const double pitched_hz = pitch * partials[i].hz;
    const double hz = pitched_hz + shift_hz;
    if (hz <= lowest_hz || hz >= highest_hz) break;
    const double distance_hz = note_hz - hz;
    const double snap = amount.of(i);
    targets[i] = {note_hz - (1 - snap) * distance_hz,
                  note_hz,
                  static_cast<float>(snap),
                  false,
                  false,
                  pitched_hz - partials[i].hz + snap * distance_hz};
    glides[i] = settled;
  }
  return i;
}

/// The fast path for partials that are not snapped by themselves. It handles those from `i` on for
/// as long as they stay between the edges, and returns the index of the first that it has left.
/// Each still gets its nearest note, by which the vocoder groups partials at an onset.
std::size_t Targets::assign_unsnapped(std::size_t i, std::span<const Partial> partials,
                                      const Guide& guide, int note) {
  const Notes notes = guide.notes;
  const double pitch = guide.pitch;
  const double shift_hz = guide.shift_hz;
  const double nyquist_hz = limits_.nyquist_hz;
  Target* targets = targets_.data();
  Glide* glides = glides_.data();
  for (; i < partials.size(); ++i) {
    const double pitched_hz = pitch * partials[i].hz;
    const double hz = pitched_hz + shift_hz;
    if (hz < 0 || hz > nyquist_hz) break;
    note += static_cast<int>(hz >= notes.border_hz(note + 1));
    while (hz >= notes.border_hz(note + 1)) ++note;
    targets[i] = {.hz = hz,
                  .note_hz = notes.hz(note),
                  .snap = 0,
                  .dropped = false,
                  .mirrored = false,
                  .beyond_shift_hz = pitched_hz - partials[i].hz};
    glides[i] = {};
  }
  return i;
}

/// Applies `edges` to a partial whose `hz` lies below 0 or above half the sample rate. If the
/// partial is reflected, this changes `hz` and returns true, and the caller goes on with it. If it
/// is dropped or clamped, this fills in its target and returns false.
bool Targets::cross_edge(double& hz, Edges edges, Target& target) const {
  if (edges == Edges::kReflect) {
    const double folded_hz = std::remainder(hz, 2 * limits_.nyquist_hz);
    target.mirrored = folded_hz < 0;
    hz = std::abs(folded_hz);
    return true;
  }
  const double clamped_hz = hz < 0 ? limits_.margin_hz : limits_.nyquist_hz - limits_.margin_hz;
  target.dropped = edges == Edges::kDrop;
  target.hz = target.note_hz = target.dropped ? 0 : clamped_hz;
  target.snap = 1;
  return false;
}

/// Moves the target that partial `i` has by itself towards its harmonic target, by the weight of
/// that.
void Targets::apply_harmonic_target(std::size_t i, const Partial& partial,
                                    const HarmonicTarget& harmonic_target, const Guide& guide) {
  Target& target = targets_[i];
  const double alone_hz = target.dropped ? guide.pitch * partial.hz + guide.shift_hz
                                         : partial.hz + guide.shift_hz + target.beyond_shift_hz;
  const double beyond_shift_hz =
      (1 - harmonic_target.weight) * (alone_hz - partial.hz - guide.shift_hz) +
      harmonic_target.weight * (harmonic_target.distance_hz - guide.shift_hz);
  double hz = partial.hz + guide.shift_hz + beyond_shift_hz;
  target.beyond_shift_hz = beyond_shift_hz;
  if (target.dropped) target.note_hz = hz;
  target.dropped = target.mirrored = false;
  if ((hz < 0 || hz > limits_.nyquist_hz) && !cross_edge(hz, guide.edges, target)) {
    target.beyond_shift_hz = target.hz - partial.hz - guide.shift_hz;
    return;
  }
  target.hz = hz;
  target.snap *= 1 - harmonic_target.weight;
}

}  // namespace hpshift
