// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/guide.h"

namespace hpshift {

/// Chooses a note for each harmony part, from the note of the lead.
///
/// Without a backing, a part lies its number of steps from the lead. With one, it takes whichever
/// note near that place scores best: for being in the backing's chord, for sounding well with the
/// other voices, and for being the note that it has already. With `harmony=midi`, the parts share
/// out the keys that are held.
class Arranger {
 public:
  void reset() noexcept { *this = {}; }
  /// The guide has to have parts.
  void choose(double lead_hz, const Guide& guide) noexcept;

  /// How many semitones a part's note lies above the lead's. Empty if it has nothing to sing.
  std::optional<double> interval(std::size_t part) const { return intervals_[part]; }

 private:
  void share_out_keys(const Guide::Parts& parts);
  double best_note(std::size_t part, const Guide::Parts& parts, const Backing* backing,
                   bool lead_holds) const;
  double blend_with_others(std::size_t part, double hz) const;

  double lead_hz_ = 0;
  /// 0 for a part that has no note.
  std::array<double, kMostParts> notes_hz_{};
  std::array<std::optional<double>, kMostParts> intervals_{};
};

}  // namespace hpshift
