// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

#include "live/resonators/resonator_bank.h"
#include "voices/voice_tuner.h"

namespace hpshift {

/// Finds and tunes the voices among the resonators, for `harmonics`. The resonators' frequencies
/// and powers go in. What comes out is, for each, how far the voice that it belongs to would move
/// it.
///
/// The work is done by VoiceFinder and VoiceTuner, as in the windowed modes. The finder's network
/// costs too much to run for every block, so it runs every 23 ms. In between, each resonator keeps
/// its fundamental.
class VoiceFollower {
 public:
  VoiceFollower(double bin_hz, double block_seconds);

  void reset() noexcept;

  /// To be called after each ResonatorBank::take_partials(), `seconds` after the last call. The
  /// result is empty unless the guide keeps notes whole.
  HarmonicTargets follow(const ResonatorBank& bank, double seconds, const Guide& guide) noexcept;
  std::span<const Voice> voices() const { return finder_.voices(); }
  /// The output frequency of each voice.
  std::span<const double> voice_hz() const { return tuner_.output_hz(); }

 private:
  VoiceFinder finder_;
  VoiceTuner tuner_;
  /// How many times the bank has searched for new partials since the last reset.
  std::size_t search_count_ = 0;
  /// The finder's latest result.
  Voices found_;
  /// Which fundamentals each resonator belongs to, in the bank's present order.
  std::array<Attributions, ResonatorBank::kCapacity> claims_{};
};

}  // namespace hpshift
