// SPDX-License-Identifier: GPL-2.0-or-later

#include "solo/melody.h"

namespace hpshift {
namespace {

constexpr double kPastSeconds = 0.4;
/// A new cut is made this far back at the most.
constexpr double kCutSeconds = 0.2;

/// A cut costs this, in semitones squared times seconds, so a step of a semitone is known after 45
/// ms. With less, a vibrato of a semitone either way would be cut into notes. The second is for a
/// voice that has lately held still, and the cost grows to the first with its variance.
constexpr float kCutCost = 0.045F;
constexpr float kStillCutCost = 0.02F;
constexpr float kRestlessVariance = 0.1F;
constexpr double kVarianceSeconds = 0.15;

}  // namespace

Melody::Melody(double step_seconds, double ahead_seconds)
    : step_seconds_(step_seconds),
      moments_(std::bit_ceil(static_cast<std::size_t>(steps_in(kPastSeconds + ahead_seconds)) + 2)),
      note_starts_(moments_.size()),
      guessed_starts_(static_cast<std::size_t>(steps_in(kCutSeconds)) + 2),
      guesses_(kRows, guessed_starts_.size()) {
  clear();
}

void Melody::clear() noexcept {
  end_ = 0;
  unvoiced_ = steps_in(kPauseSeconds) + 1;
}

void Melody::append(const Moment& moment) noexcept {
  const bool has_paused = unvoiced_ > steps_in(kPauseSeconds);
  std::ptrdiff_t start = has_paused ? end_ : note_starts_[slot(end_ - 1)];
  if (moment.voiced) {
    if (has_paused) {
      std::fill_n(guesses_[kCost], guesses_.length(), HUGE_VALF);
      variance_ = kRestlessVariance;
    }
    start = find_start(moment);
  }
  unvoiced_ = moment.voiced ? 0 : unvoiced_ + 1;
  note_starts_[slot(end_)] = start;
  moments_[slot(end_++)] = moment;
}

std::ptrdiff_t Melody::find_start(const Moment& moment) {
  float* weights = guesses_[kWeight];
  float* means = guesses_[kMean];
  float* costs = guesses_[kCost];
  const std::size_t count = guesses_.length();
  const auto pitch = static_cast<float>(moment.semitones);
  const float weight = moment.weight() * static_cast<float>(step_seconds_) + 1e-9F;

  newest_ = newest_ + 1 < count ? newest_ + 1 : 1;
  if (costs[newest_] < costs[0]) {
    for (float* row : {weights, means, costs}) row[0] = row[newest_];
    guessed_starts_[0] = guessed_starts_[newest_];
  }
  weights[newest_] = 0;
  means[newest_] = pitch;
  costs[newest_] =
      std::lerp(kStillCutCost, kCutCost, std::min(variance_ / kRestlessVariance, 1.0F));
  guessed_starts_[newest_] = end_;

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
               (std::min(square(pitch - means[best]), 4 * kRestlessVariance) - variance_);
  return guessed_starts_[best];
}

Melody::Span Melody::note_at(std::ptrdiff_t number) const {
  Span note{.begin = end_, .end = end_};
  while (note.begin > number)
    note = {.begin = note_starts_[slot(note.begin - 1)], .end = note.begin};
  return note;
}

}  // namespace hpshift
