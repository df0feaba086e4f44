// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

namespace hpshift {

/// Takes the effect off while somebody talks, for `talk=pass`. The listener's answers go in, and
/// the share of the effect in the output comes out. A hold time keeps short errors of the listener
/// from being heard, and each change is a crossfade.
class TalkGate {
 public:
  /// Moves on by `seconds` of audio, which the listener has or has not taken for talk.
  void advance(bool hears_talk, double seconds) noexcept;

  /// Whether talk is being passed, or the crossfade to that has begun.
  bool is_open() const { return is_open_; }
  /// The factor on `mix`: 1 in music, and 0 in talk.
  double effect_share() const;

 private:
  bool is_open_ = false;
  /// How long the listener has contradicted `is_open_` without a break.
  double contradicted_seconds_ = 0;
  /// How far the crossfade to the input has come, from 0 to 1.
  double fade_ = 0;
};

}  // namespace hpshift
