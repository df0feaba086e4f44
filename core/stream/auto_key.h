// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/engine.h"
#include "music/key_finder.h"

namespace hpshift {

/// Shows the key finder those of an engine's findings that tell of the key.
class AutoKey {
 public:
  explicit AutoKey(KeyFinder::Scope scope) : finder_(scope) {}

  void start_track() noexcept { finder_.start_afresh(); }
  /// For each hop. The key and its concert pitch count from `a4_hz`.
  void listen(const Findings& found, double hop_seconds, double a4_hz) noexcept;
  /// For a hop of talk, which tells nothing of a key.
  void pass_over(double hop_seconds) noexcept { finder_.pass_over(hop_seconds); }

  const std::optional<KeyFinder::Guess>& guess() const { return finder_.guess(); }

 private:
  KeyFinder finder_;
  double unheard_seconds_ = 0;
  double step_seconds_ = 0;
};

}  // namespace hpshift
