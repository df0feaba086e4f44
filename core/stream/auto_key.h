// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/engine.h"
#include "music/key_finder.h"

namespace hpshift {

/// Feeds a KeyFinder from an engine's analysis, for `auto-key`. The partials and voices of each hop
/// go in, and the finder's guess comes out. It selects the partials that tell of the key, and
/// groups the hops into the finder's steps.
class AutoKey {
 public:
  explicit AutoKey(KeyFinder::Scope scope) : finder_(scope) {}

  /// Another piece of music begins. The old key stands until a new one is found.
  void start_track() noexcept { finder_.start_afresh(); }
  /// To be called for each hop. Pitch classes and the detuning are measured against an A4 of
  /// `a4_hz`.
  void listen(const Findings& found, double hop_seconds, double a4_hz) noexcept;
  /// To be called instead for a hop of talk, which tells nothing of a key.
  void pass_over(double hop_seconds) noexcept { finder_.pass_over(hop_seconds); }

  const std::optional<KeyFinder::Guess>& guess() const { return finder_.guess(); }

 private:
  KeyFinder finder_;
  /// The time since the last hop that was used.
  double skipped_seconds_ = 0;
  /// The length of the finder's current step so far.
  double step_seconds_ = 0;
};

}  // namespace hpshift
