// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "engine/engine.h"
#include "music/key_finder.h"

namespace hpshift::tool {

/// A part of a recording that stays in one key. It lasts until the next section starts.
struct KeySection {
  /// Whether the key is too uncertain to tune a singer to.
  bool is_weak() const { return guess.confidence < KeyFinder::kWeakConfidence; }

  double start_seconds = 0;
  KeyFinder::Guess guess;
};

/// Finds where a lone singer changes key. The pitches of a whole recording go in, and its sections
/// come out. The Viterbi algorithm chooses the sequence of scales that leaves the least singing
/// outside them, with a cost for each change of scale.
class KeySectionFinder {
 public:
  /// Takes the findings of one hop, which describe `hop_seconds` of the recording from
  /// `start_seconds` on. `a4_hz` is the concert pitch.
  void listen(const Findings& found, double start_seconds, double hop_seconds, double a4_hz);

  /// The sections in their order, of which the first starts at 0. Empty if nothing was sung.
  std::vector<KeySection> sections() const;

 private:
  /// A hop in which the voice had a pitch.
  struct SungHop {
    double start_seconds;
    double seconds;
    /// The pitch, in semitones above a C that is lower than any voice.
    double semitones;
  };

  std::vector<std::size_t> best_scales() const;

  std::vector<SungHop> sung_hops_;
};

}  // namespace hpshift::tool
