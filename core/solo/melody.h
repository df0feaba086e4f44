// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <bit>
#include <vector>

#include "solo/period_tracker.h"
#include "support/numbers.h"

namespace hpshift {

/// One measurement of a voice's pitch.
struct PitchPoint {
  Period period;
  /// The period is that of a voice, and not of noise or silence.
  bool voiced = false;
  /// The pitch, in semitones above 1 Hz.
  double semitones = 0;
  /// The amplitude, over that of the voice's recent loud notes.
  float loudness = 0;

  /// How much the point counts towards the mean of its note.
  float weight() const { return voiced ? std::min(loudness, 1.0F) : 0; }
};

/// Cuts a pitch curve into the notes that were sung, with no regard to any scale. Points go in one
/// at a time, and are numbered from 0 in that order. The span of the note around any recent point
/// can be read out.
///
/// The notes are the steps of the staircase that fits the pitch best, by least squares, if each cut
/// between two notes has a cost. A vibrato or a scoop gains less than that cost by being cut up.
/// This is optimal partitioning (Jackson and others, 2005), carried out as the points arrive.
class Melody {
 public:
  /// The points from `begin` up to, but not including, `end`.
  struct Span {
    std::ptrdiff_t begin;
    std::ptrdiff_t end;
  };

  /// A pause of this length ends a phrase.
  static constexpr double kPauseSeconds = 0.03;

  /// The points come `step_seconds` apart. It keeps those of the last 0.4 s, plus `ahead_seconds`
  /// for a caller whose present lies that far behind the newest point.
  Melody(double step_seconds, double ahead_seconds);

  void clear() noexcept;
  void append(const PitchPoint& point) noexcept;

  std::ptrdiff_t begin() const { return std::max<std::ptrdiff_t>(end_ - std::ssize(points_), 0); }
  std::ptrdiff_t end() const { return end_; }
  const PitchPoint& operator[](std::ptrdiff_t number) const { return points_[slot(number)]; }
  std::ptrdiff_t steps_in(double seconds) const { return nearest_whole(seconds / step_seconds_); }
  double seconds_of(Span span) const {
    return static_cast<double>(span.end - span.begin) * step_seconds_;
  }

  /// The note that a point lies in, going by all that has been heard since.
  Span note_at(std::ptrdiff_t number) const;

 private:
  /// Each candidate is a point at which the last note may have begun. For each, the rows have the
  /// summed weight of that note, its mean pitch, and the least cost of the phrase with such a note.
  enum Row { kWeight, kMean, kCost, kRows };

  std::size_t slot(std::ptrdiff_t number) const {
    return static_cast<std::size_t>(number) & (points_.size() - 1);
  }
  std::ptrdiff_t find_start(const PitchPoint& point);

  double step_seconds_;
  /// A ring of the recent points.
  std::vector<PitchPoint> points_;
  /// For each point, where the last note seemed to begin when that point came in.
  std::vector<std::ptrdiff_t> note_starts_;
  std::ptrdiff_t end_ = 0;
  /// How many unvoiced points have come in a row.
  std::ptrdiff_t unvoiced_ = 0;

  /// The number of each candidate's point. The first is the best of the old candidates, and the
  /// others are a ring of the latest points.
  std::vector<std::ptrdiff_t> candidate_starts_;
  Planes candidates_;
  /// The place of the newest candidate in that ring.
  std::size_t newest_ = 0;
  /// The recent variance of the pitch around its note, in semitones squared.
  float variance_ = 0;
};

}  // namespace hpshift
