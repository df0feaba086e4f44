// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <bit>
#include <vector>

#include "solo/period_tracker.h"
#include "support/numbers.h"

namespace hpshift {

/// One step of a melody.
struct Moment {
  Period period;
  /// The period is that of a voice.
  bool voiced = false;
  /// Its pitch, in semitones above 1 Hz.
  double semitones = 0;
  /// Its amplitude over that of the voice's recent loud notes.
  float loudness = 0;

  float weight() const { return voiced ? std::min(loudness, 1.0F) : 0; }
};

/// The recent moments of a voice, which are numbered from 0 in the order in which they came, and
/// how they fall into sung notes. It knows no scale.
///
/// The notes are the steps of the staircase that fits the pitch best, by least squares, if each cut
/// between two has a cost. A vibrato or a scoop gains less than that by being cut up.
class Melody {
 public:
  /// The moments from `begin` up to, and without, `end`.
  struct Span {
    std::ptrdiff_t begin;
    std::ptrdiff_t end;
  };

  /// A pause of this long ends a phrase.
  static constexpr double kPauseSeconds = 0.03;

  /// It keeps `ahead_seconds` beyond the past that a note is judged by.
  Melody(double step_seconds, double ahead_seconds);

  void clear() noexcept;
  void append(const Moment& moment) noexcept;

  std::ptrdiff_t begin() const { return std::max<std::ptrdiff_t>(end_ - std::ssize(moments_), 0); }
  std::ptrdiff_t end() const { return end_; }
  const Moment& operator[](std::ptrdiff_t number) const { return moments_[slot(number)]; }
  std::ptrdiff_t steps_in(double seconds) const { return nearest_whole(seconds / step_seconds_); }
  double seconds_of(Span span) const {
    return static_cast<double>(span.end - span.begin) * step_seconds_;
  }

  /// The note that a moment lies in, going by all that has been heard since.
  Span note_at(std::ptrdiff_t number) const;

 private:
  /// For each moment at which the last note may have begun: the weight and the mean of that note,
  /// and the least that the phrase then costs.
  enum Row { kWeight, kMean, kCost, kRows };

  std::size_t slot(std::ptrdiff_t number) const {
    return static_cast<std::size_t>(number) & (moments_.size() - 1);
  }
  std::ptrdiff_t find_start(const Moment& moment);

  double step_seconds_;
  std::vector<Moment> moments_;
  /// For each, where the last note began as it looked then.
  std::vector<std::ptrdiff_t> note_starts_;
  std::ptrdiff_t end_ = 0;
  std::ptrdiff_t unvoiced_ = 0;

  /// The first is the best of the old guesses, and the others are the latest moments in turn.
  std::vector<std::ptrdiff_t> guessed_starts_;
  Planes guesses_;
  std::size_t newest_ = 0;
  /// Of the recent pitch around its note, in semitones squared.
  float variance_ = 0;
};

}  // namespace hpshift
