// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "music/scale.h"

namespace hpshift {

/// Every note of a scale or a tuning, in ascending order over the whole range of audio.
///
/// The notes are stored as ratios to the root in the octave of middle C. So one grid serves any
/// root and any frequency of A4, and the class Notes turns it into Hz.
class NoteGrid {
 public:
  /// A tuning with more notes than this in an average octave is refused.
  static constexpr double kMaxNotesPerOctave = 8192;
  /// The octaves that a grid covers: the root's own, and eleven on either side. They reach from
  /// under 1 Hz to over 192 kHz.
  static constexpr std::size_t kOctaves = 23;

  /// A grid whose degrees repeat every `period_cents`. They may be in any order, and may lie
  /// outside the first period. Throws std::invalid_argument if the period is too small for them.
  NoteGrid(std::vector<double> degrees_cents, double period_cents);
  /// A grid of equal-tempered semitones that repeats in each octave. The set must not be empty.
  explicit NoteGrid(NoteSet notes);

  /// Rebuilds the grid from degrees that ascend within one period. With a period of 0 they do not
  /// repeat. It allocates only if there are more notes than it has room for.
  void lay_out(std::span<const double> degrees_cents, double period_cents);
  void lay_out(NoteSet notes);
  /// Makes room for this many notes in all octaves together.
  void reserve(std::size_t notes) { notes_.reserve(notes + 1); }

  /// The grids of the scales in kScales, in the same order. The first call builds them.
  static std::span<const NoteGrid> of_scales();

  double ratio(int note) const { return notes_[static_cast<std::size_t>(note)].ratio; }
  /// The ratio that is midway, in cents, between a note and the one below it.
  double lower_bound(int note) const { return notes_[static_cast<std::size_t>(note)].lower_bound; }
  /// The same for the note above.
  double upper_bound(int note) const { return lower_bound(note + 1); }
  /// The factor by which `ties` moves the midpoint below a note.
  double tie(int note) const { return notes_[static_cast<std::size_t>(note)].tie; }
  /// The greatest hysteresis at that midpoint, as a factor. Even together with tie(), it does not
  /// reach the notes on either side, however close those are.
  double most_hysteresis(int note) const {
    return notes_[static_cast<std::size_t>(note)].most_hysteresis;
  }
  /// Identifies the present contents: each building of any grid gets a new number. The address
  /// would not do for that, since a new grid may be made where an old one was.
  std::uint64_t layout() const { return layout_; }
  int size() const { return static_cast<int>(notes_.size()) - 1; }

  /// The note that is nearest to `ratio` in cents. The search is quickest if that is `guess` or
  /// just above it.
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
    float most_hysteresis = 1;
  };

  int search(double ratio) const;

  /// The last entry is not a note. It gives the highest note an upper bound, of infinity.
  std::vector<Note> notes_;
  std::uint64_t layout_ = 0;
};

/// The frequency of a root, 0 to 11 semitones above middle C.
double root_hz(int root, double a4_hz);

}  // namespace hpshift
