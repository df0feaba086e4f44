// SPDX-License-Identifier: GPL-2.0-or-later

#include "dsp/targets.h"

#include <utility>

#include "support/numbers.h"

namespace hpshift {
namespace {

/// Noise has no line to follow from note to note, so only partials below this glide.
constexpr float kGlideNoisiness = 0.5F;

}  // namespace

Targets::Targets(std::size_t capacity, Limits limits)
    : limits_(limits), targets_(capacity), memory_(capacity), previous_(capacity) {}

void Targets::assign(std::span<const Partial> partials, std::span<const float> noisiness,
                     const Courses& courses, const Guide& guide) noexcept {
  std::swap(memory_, previous_);
  count_ = partials.size();
  const Pull pull{.strength = guide.strength,
                  .noise_relief = guide.strength * (1 - guide.snap_noise),
                  .noisiness = noisiness};
  int nearest = 0;
  for (std::size_t i = 0; i < partials.size();) {
    assign_one(i, partials[i], pull, guide, nearest);
    ++i;
    if (courses.overrule || (guide.strength == 0 && guide.steps == 0)) {
      i = assign_unsnapped(i, partials, guide, nearest);
    } else if (guide.glide_ms == 0 && guide.steps == 0) {
      i = assign_clear_cases(i, partials, pull, guide, nearest);
    }
  }
  for (std::size_t i = 0; i < courses.each.size(); ++i) {
    if (courses.each[i].weight > 0) redirect(i, partials[i], courses.each[i], guide);
  }
}

/// `nearest` is the nearest note: of the partial before on the way in, and of this one on the way
/// out.
void Targets::assign_one(std::size_t i, const Partial& partial, const Pull& pull,
                         const Guide& guide, int& nearest) {
  const Notes& notes = guide.notes;
  Target& target = targets_[i];
  const double pitched_hz = guide.pitch * partial.hz;
  double hz = pitched_hz + guide.shift_hz;
  target.dropped = target.mirrored = false;
  if ((hz < 0 || hz > limits_.nyquist_hz) && !cross_edge(hz, guide.edges, target)) {
    target.beyond_shift_hz = target.hz - partial.hz - guide.shift_hz;
    memory_[i] = {};
    return;
  }

  Glide glide = partial.previous == Partial::kNew
                    ? Glide{}
                    : previous_[static_cast<std::size_t>(partial.previous)];
  nearest = notes.nearest(hz, nearest);
  int note = notes.hold(nearest, hz, glide.note_hz, kHoldRatio);
  if (notes.hz(note) >= limits_.nyquist_hz && note > 0) --note;
  const double stepped_hz = notes.hz(note, guide.steps);
  const double unstepped_hz = hz;
  if (guide.steps != 0) hz *= stepped_hz / notes.hz(note);

  const double note_hz = glide.head_for(notes.hz(note), stepped_hz,
                                        pull.noisiness_of(i) < kGlideNoisiness ? guide.glide_ms : 0,
                                        limits_.hop_seconds);
  memory_[i] = glide;

  const double snap = pull.of(i);
  const double pull_hz = snap * (note_hz - hz) + (hz - unstepped_hz);
  target.hz = note_hz - (1 - snap) * (note_hz - hz);
  target.note_hz = note_hz;
  target.snap = static_cast<float>(snap);
  target.beyond_shift_hz = pitched_hz - partial.hz + (target.mirrored ? -pull_hz : pull_hz);
  // Steps may take it past the edge after all.
  if (guide.steps > 0 && target.hz > limits_.nyquist_hz &&
      !cross_edge(target.hz, guide.edges, target))
    target.beyond_shift_hz = target.hz - partial.hz - guide.shift_hz;
}

/// The same, for as many partials from `i` on as lie well within the reach of `note`. In music that
/// is most of them. Returns the index of the next.
std::size_t Targets::assign_clear_cases(std::size_t i, std::span<const Partial> partials, Pull pull,
                                        const Guide& guide, int note) {
  const double note_hz = guide.notes.hz(note);
  if (note_hz >= limits_.nyquist_hz) return i;
  const Notes::Range certain = guide.notes.certain(note, kHoldRatio);
  const double lowest_hz = certain.low_hz;
  const double highest_hz = std::min(certain.high_hz, limits_.nyquist_hz);
  const double pitch = guide.pitch;
  const double shift_hz = guide.shift_hz;
  const Glide memory{.note_hz = static_cast<float>(note_hz),
                     .target_hz = static_cast<float>(note_hz)};
  Target* targets = targets_.data();
  Glide* memories = memory_.data();
  for (; i < partials.size(); ++i) {
    const double pitched_hz = pitch * partials[i].hz;
    const double hz = pitched_hz + shift_hz;
    if (hz <= lowest_hz || hz >= highest_hz) break;
    const double distance_hz = note_hz - hz;
    const double snap = pull.of(i);
    targets[i] = {note_hz - (1 - snap) * distance_hz,
                  note_hz,
                  static_cast<float>(snap),
                  false,
                  false,
                  pitched_hz - partials[i].hz + snap * distance_hz};
    memories[i] = memory;
  }
  return i;
}

/// The same at a strength of 0, as far as the partials stay within the edges. Their notes then only
/// sort them into clusters.
std::size_t Targets::assign_unsnapped(std::size_t i, std::span<const Partial> partials,
                                      const Guide& guide, int note) {
  const Notes notes = guide.notes;
  const double pitch = guide.pitch;
  const double shift_hz = guide.shift_hz;
  const double nyquist_hz = limits_.nyquist_hz;
  Target* targets = targets_.data();
  Glide* memories = memory_.data();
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
    memories[i] = {};
  }
  return i;
}

/// Returns true if the partial goes on to be snapped, from the new value of `hz`.
bool Targets::cross_edge(double& hz, Edges edges, Target& target) const {
  if (edges == Edges::kReflect) {
    const double folded_hz = std::remainder(hz, 2 * limits_.nyquist_hz);
    target.mirrored = folded_hz < 0;
    hz = std::abs(folded_hz);
    return true;
  }
  const double held_hz = hz < 0 ? limits_.margin_hz : limits_.nyquist_hz - limits_.margin_hz;
  target.dropped = edges == Edges::kDrop;
  target.hz = target.note_hz = target.dropped ? 0 : held_hz;
  target.snap = 1;
  return false;
}

/// Takes an assigned partial as far towards its course as that counts.
void Targets::redirect(std::size_t i, const Partial& partial, const Course& course,
                       const Guide& guide) {
  Target& target = targets_[i];
  const double alone_hz = target.dropped ? guide.pitch * partial.hz + guide.shift_hz
                                         : partial.hz + guide.shift_hz + target.beyond_shift_hz;
  const double beyond_shift_hz = (1 - course.weight) * (alone_hz - partial.hz - guide.shift_hz) +
                                 course.weight * (course.distance_hz - guide.shift_hz);
  double hz = partial.hz + guide.shift_hz + beyond_shift_hz;
  target.beyond_shift_hz = beyond_shift_hz;
  if (target.dropped) target.note_hz = hz;
  target.dropped = target.mirrored = false;
  if ((hz < 0 || hz > limits_.nyquist_hz) && !cross_edge(hz, guide.edges, target)) {
    target.beyond_shift_hz = target.hz - partial.hz - guide.shift_hz;
    return;
  }
  target.hz = hz;
  target.snap *= 1 - course.weight;
}

}  // namespace hpshift
