// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>

#include "music/note_grid.h"

namespace hpshift {

/// Where a pitch goes that lies about midway between two notes. The order is public.
enum class Ties { kNearest, kDown, kUp };

/// The notes that are in use, in Hz, and the rules for choosing one.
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

  /// The same note, or the last that there is on its side.
  int within(int note) const { return std::clamp(note, 0, grid_->size() - 1); }
  /// The frequency of the note that is `steps` further up the scale.
  double hz(int note, int steps) const { return hz(within(note + steps)); }
  /// By how much `ties` raises the border below a note.
  double tie_ratio(int note) const {
    return ties_ == Ties::kNearest ? 1
           : ties_ == Ties::kDown  ? grid_->tie(note)
                                   : 1 / grid_->tie(note);
  }

  /// The note that a frequency goes to. Quickest if it is `guess` or the one above.
  int nearest(double hz, int guess = 0) const {
    const int note = grid_->nearest(hz / root_hz_, guess);
    if (ties_ == Ties::kDown && hz < border_hz(note)) return note - 1;
    if (ties_ == Ties::kUp && hz >= border_hz(note + 1)) return note + 1;
    return note;
  }

  /// The frequencies for which no hold of up to `hold_ratio` can overrule a note.
  Range certain(int note, double hold_ratio) const {
    return {.low_hz = border_hz(note) * std::min(hold_ratio, grid_->most_hold(note)),
            .high_hz = border_hz(note + 1) / std::min(hold_ratio, grid_->most_hold(note + 1))};
  }

  /// The `nearest` note to `hz`, unless its neighbour is at `held_hz` and has been left by less
  /// than `hold_ratio`. Comparing frequencies, not numbers of notes, lets go when the key changes.
  int hold(int nearest, double hz, float held_hz, double hold_ratio) const {
    const Range range = certain(nearest, hold_ratio);
    const int other = nearest + (hz < range.low_hz ? -1 : hz > range.high_hz ? 1 : 0);
    return held_hz == static_cast<float>(this->hz(other)) ? other : nearest;
  }

  /// Between a note and the one below.
  double border_hz(int note) const {
    const double midpoint_hz = root_hz_ * grid_->lower_bound(note);
    if (ties_ == Ties::kNearest) return midpoint_hz;
    return ties_ == Ties::kDown ? midpoint_hz * grid_->tie(note) : midpoint_hz / grid_->tie(note);
  }

 private:
  const NoteGrid* grid_;
  std::uint64_t layout_;
  double root_hz_;
  Ties ties_;
};

}  // namespace hpshift
