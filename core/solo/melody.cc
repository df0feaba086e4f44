// SPDX-License-Identifier: GPL-2.0-or-later

#include "solo/melody.h"

namespace hpshift {
namespace {

/// How much of the past is kept, for the mean of a note.
constexpr double kPastSeconds = 0.4;
/// A new cut can be made this far back at the most.
constexpr double kCutSeconds = 0.2;

/// The cost of a cut, in semitones squared times seconds. A step of a semitone is thus recognised
/// after 45 ms. With a lower cost, a vibrato of a semitone either way would be cut into notes.
constexpr float kCutCost = 0.045F;
/// The cost of a cut for a voice that has lately held its pitch still, and so has no vibrato to
/// mistake for a step.
constexpr float kSteadyCutCost = 0.02F;
/// The cost grows with the variance of the pitch, and reaches kCutCost at this many semitones
/// squared.
constexpr float kVibratoVariance = 0.1F;
/// The time over which that variance is averaged.
constexpr double kVarianceSeconds = 0.15;

}  // namespace

Melody::Melody(double step_seconds, double ahead_seconds)
    : step_seconds_(step_seconds),
      points_(std::bit_ceil(static_cast<std::size_t>(steps_in(kPastSeconds + ahead_seconds)) + 2)),
      note_starts_(points_.size()),
      candidate_starts_(static_cast<std::size_t>(steps_in(kCutSeconds)) + 2),
      candidates_(kRows, candidate_starts_.size()) {
  clear();
}

void Melody::clear() noexcept {
  end_ = 0;
  unvoiced_ = steps_in(kPauseSeconds) + 1;
}

void Melody::append(const PitchPoint& point) noexcept {
  const bool has_paused = unvoiced_ > steps_in(kPauseSeconds);
  std::ptrdiff_t start = has_paused ? end_ : note_starts_[slot(end_ - 1)];
  if (point.voiced) {
    if (has_paused) {
      std::fill_n(candidates_[kCost], candidates_.length(), HUGE_VALF);
      variance_ = kVibratoVariance;
    }
    start = find_start(point);
  }
  unvoiced_ = point.voiced ? 0 : unvoiced_ + 1;
  note_starts_[slot(end_)] = start;
  points_[slot(end_++)] = point;
}

/// Adds a voiced point to every candidate, and returns the start of the one that now costs least.
std::ptrdiff_t Melody::find_start(const PitchPoint& point) {
  float* weights = candidates_[kWeight];
  float* means = candidates_[kMean];
  float* costs = candidates_[kCost];
  const std::size_t count = candidates_.length();
  const auto pitch = static_cast<float>(point.semitones);
  const float weight = point.weight() * static_cast<float>(step_seconds_) + 1e-9F;

  newest_ = newest_ + 1 < count ? newest_ + 1 : 1;
  if (costs[newest_] < costs[0]) {
    for (float* row : {weights, means, costs}) row[0] = row[newest_];
    candidate_starts_[0] = candidate_starts_[newest_];
  }
  weights[newest_] = 0;
  means[newest_] = pitch;
  costs[newest_] =
      std::lerp(kSteadyCutCost, kCutCost, std::min(variance_ / kVibratoVariance, 1.0F));
  candidate_starts_[newest_] = end_;

  for (std::size_t g = 0; g < count; ++g) {
    const float off = pitch - means[g];
    const float share = weight / (weights[g] + weight);
    costs[g] += weights[g] * share * square(off);
    means[g] += share * off;
    weights[g] += weight;
  }
  const auto best = static_cast<std::size_t>(std::min_element(costs, costs + count) - costs);
  const float least = costs[best];
  for (std::size_t g = 0; g < count; ++g) costs[g] -= least;
  variance_ += static_cast<float>(step_seconds_ / kVarianceSeconds) *
               (std::min(square(pitch - means[best]), 4 * kVibratoVariance) - variance_);
  return candidate_starts_[best];
}

Melody::Span Melody::note_at(std::ptrdiff_t number) const {
  Span note{.begin = end_, .end = end_};
  while (note.begin > number)
    note = {.begin = note_starts_[slot(note.begin - 1)], .end = note.begin};
  return note;
}

}  // namespace hpshift
