// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "engine/engine.h"
#include "music/key_finder.h"

namespace hpshift::tool {

/// A stretch of a take that stays in one key. It lasts until the next one starts.
struct KeySection {
  /// Too weak a guess to move a singer's notes by.
  bool is_weak() const { return guess.confidence < KeyFinder::kWeakConfidence; }

  double start_seconds = 0;
  KeyFinder::Guess guess;
};

/// Finds where a lone singer changes key. The pitches of a whole take go in, and its sections come
/// out. The Viterbi algorithm chooses the series of scales that leaves the least singing outside
/// them, with a cost for each change.
class KeySectionFinder {
 public:
  /// For each hop, with the time in the take that it describes. The notes count from `a4_hz`.
  void listen(const Findings& found, double start_seconds, double hop_seconds, double a4_hz);

  /// The first starts at 0. There are none if nothing was sung.
  std::vector<KeySection> sections() const;

 private:
  /// A hop in which the voice had a pitch.
  struct Sung {
    double start_seconds;
    double seconds;
    /// Above a low C.
    double semitones;
  };

  std::vector<std::size_t> best_scales() const;

  std::vector<Sung> sung_;
};

}  // namespace hpshift::tool
