// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>

#include "music/note_grid.h"

namespace hpshift {

/// Where a pitch goes that lies about midway between two notes. The numbers are public.
enum class Ties { kNearest, kDown, kUp };

/// The notes that are snapped to, in Hz, and the rules for choosing one of them.
///
/// It is a cheap view of a NoteGrid at a root frequency, and the grid has to outlive it. A note is
/// named by its index in the grid. Each note attracts the frequencies between two *borders*, which
/// are the midpoints to its neighbours unless `ties` moves them.
class Notes {
 public:
  struct Range {
    double low_hz;
    double high_hz;
  };

  Notes(const NoteGrid& grid, double root_hz, Ties ties)
      : grid_(&grid), layout_(grid.layout()), root_hz_(root_hz), ties_(ties) {}

  bool operator==(const Notes&) const = default;

  double root_hz() const { return root_hz_; }
  double hz(int note) const { return root_hz_ * grid_->ratio(note); }

  /// Clamps an index to the notes that the grid has.
  int within(int note) const { return std::clamp(note, 0, grid_->size() - 1); }
  /// The frequency of the note that is `steps` further up the scale.
  double hz(int note, int steps) const { return hz(within(note + steps)); }
  /// The factor by which `ties` moves the border below a note.
  double tie_ratio(int note) const {
    return ties_ == Ties::kNearest ? 1
           : ties_ == Ties::kDown  ? grid_->tie(note)
                                   : 1 / grid_->tie(note);
  }

  /// The note between whose borders `hz` lies. The search is quickest if that is `guess` or just
  /// above it.
  int nearest(double hz, int guess = 0) const {
    const int note = grid_->nearest(hz / root_hz_, guess);
    if (ties_ == Ties::kDown && hz < border_hz(note)) return note - 1;
    if (ties_ == Ties::kUp && hz >= border_hz(note + 1)) return note + 1;
    return note;
  }

  /// The frequencies that go to `note` whichever note they had before. These are the ones that lie
  /// inside its borders by more than the hysteresis, which is `hold_ratio` or the grid's limit.
  Range unambiguous_range(int note, double hold_ratio) const {
    return {
        .low_hz = border_hz(note) * std::min(hold_ratio, grid_->most_hysteresis(note)),
        .high_hz = border_hz(note + 1) / std::min(hold_ratio, grid_->most_hysteresis(note + 1))};
  }

  /// Chooses a note with hysteresis. It returns `nearest`, unless the last choice was a neighbour
  /// of that, and `hz` has crossed the border between the two by less than `hold_ratio`.
  ///
  /// The last choice is passed as its frequency, `held_hz`. An index would mean another note after
  /// a change of key.
  int with_hysteresis(int nearest, double hz, float held_hz, double hold_ratio) const {
    const Range range = unambiguous_range(nearest, hold_ratio);
    const int other = nearest + (hz < range.low_hz ? -1 : hz > range.high_hz ? 1 : 0);
    return held_hz == static_cast<float>(this->hz(other)) ? other : nearest;
  }

  /// The border between a note and the one below it.
  double border_hz(int note) const {
    const double midpoint_hz = root_hz_ * grid_->lower_bound(note);
    if (ties_ == Ties::kNearest) return midpoint_hz;
    return ties_ == Ties::kDown ? midpoint_hz * grid_->tie(note) : midpoint_hz / grid_->tie(note);
  }

 private:
  const NoteGrid* grid_;
  /// It makes two Notes compare as different if the grid has been rebuilt in between.
  std::uint64_t layout_;
  double root_hz_;
  Ties ties_;
};

}  // namespace hpshift
