// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "music/scale.h"

namespace hpshift {

/// Every note of a tuning over the whole range of audio, as ratios to its root near middle C.
/// Being ratios, they serve any root and any frequency of A4.
class NoteGrid {
 public:
  /// Notes in an octave, on average, beyond which a grid is refused.
  static constexpr double kMaxNotesPerOctave = 8192;
  /// It has eleven either side of the root's own, which reach from under 1 Hz to over 192 kHz.
  static constexpr std::size_t kOctaves = 23;

  /// The degrees, in any order and any period, repeat every `period_cents`.
  /// Throws std::invalid_argument if the period is too small.
  NoteGrid(std::vector<double> degrees_cents, double period_cents);
  /// There has to be at least one.
  explicit NoteGrid(NoteSet notes);

  /// Makes it anew from degrees that ascend within the period. With a period of 0 they do not
  /// repeat. Allocates only for more notes than were reserved.
  void lay_out(std::span<const double> degrees_cents, double period_cents);
  void lay_out(NoteSet notes);
  void reserve(std::size_t notes) { notes_.reserve(notes + 1); }

  /// The grids of kScales, which the first call builds.
  static std::span<const NoteGrid> of_scales();

  double ratio(int note) const { return notes_[static_cast<std::size_t>(note)].ratio; }
  /// The midpoints, in cents, between a note and its neighbours.
  double lower_bound(int note) const { return notes_[static_cast<std::size_t>(note)].lower_bound; }
  double upper_bound(int note) const { return lower_bound(note + 1); }
  /// The ratios by which `ties` and a hold may move the midpoint below a note. Together they stop
  /// short of the notes on either side, however close those are.
  double tie(int note) const { return notes_[static_cast<std::size_t>(note)].tie; }
  double most_hold(int note) const { return notes_[static_cast<std::size_t>(note)].most_hold; }
  /// A number that no other set of notes has had in this process. An address would not do, since a
  /// new grid may be made where an old one was.
  std::uint64_t layout() const { return layout_; }
  int size() const { return static_cast<int>(notes_.size()) - 1; }

  /// The note that is nearest in cents. Quickest if it is `guess` or just above.
  int nearest(double ratio, int guess = 0) const {
    if (ratio >= lower_bound(guess)) {
      for (int note = guess; note < guess + 3; ++note) {
        if (ratio < upper_bound(note)) return note;
      }
    }
    return search(ratio);
  }

 private:
  struct Note {
    double ratio;
    double lower_bound;
    float tie = 1;
    float most_hold = 1;
  };

  int search(double ratio) const;

  std::vector<Note> notes_;  // the last is only an upper bound, of infinity
  std::uint64_t layout_ = 0;
};

/// The frequency of a root, 0 to 11 semitones above middle C.
double root_hz(int root, double a4_hz);

}  // namespace hpshift
