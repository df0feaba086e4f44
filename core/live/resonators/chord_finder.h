// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

#include "live/resonators/resonator_bank.h"
#include "voices/voice_tuner.h"

namespace hpshift {

/// Finds and tunes the voices among the resonators, as the other modes do among the peaks of a
/// spectrum.
class ChordFinder {
 public:
  ChordFinder(double bin_hz, double block_seconds);

  void reset() noexcept;

  /// For each list of partials that is taken, `seconds` after the last.
  Courses follow(const ResonatorBank& bank, double seconds, const Guide& guide) noexcept;
  std::span<const Voice> voices() const { return finder_.voices(); }
  std::span<const double> voice_hz() const { return tuner_.output_hz(); }

 private:
  VoiceFinder finder_;
  VoiceTuner tuner_;
  std::size_t bank_searches_ = 0;
  /// Those of the last look, and the claims on the resonators that have come down from it.
  Voices found_;
  std::array<Claims, ResonatorBank::kCapacity> claims_{};
};

}  // namespace hpshift
