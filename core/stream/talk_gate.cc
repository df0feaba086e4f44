// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/talk_gate.h"

#include "support/numbers.h"

namespace hpshift {
namespace {

/// The gate opens or closes once the listener has contradicted it for this long.
constexpr double kTalkHoldSeconds = 0.3;
/// The length of the crossfade between the effect and the input.
constexpr double kTalkFadeSeconds = 0.25;

}  // namespace

void TalkGate::advance(bool hears_talk, double seconds) noexcept {
  contradicted_seconds_ = hears_talk == is_open_ ? 0 : contradicted_seconds_ + seconds;
  if (contradicted_seconds_ >= kTalkHoldSeconds) {
    is_open_ = hears_talk;
    contradicted_seconds_ = 0;
  }
  fade_ = approach(fade_, is_open_ ? 1.0 : 0.0, seconds / kTalkFadeSeconds);
}

double TalkGate::effect_share() const {
  return 1 - smoothstep(fade_);
}

}  // namespace hpshift
