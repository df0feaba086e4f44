#pragma once

#include <array>

#include "live/resonators/resonator_bank.h"
#include "live/solo/period_tracker.h"
#include "voices/solo.h"
#include "voices/voice_finder.h"

namespace hpshift {

/// The voices of each block. One that sounds alone is known by its period, which is quick and
/// follows every slide. Several are found among the resonators, as in the other modes.
class VoiceFollower {
 public:
  VoiceFollower(Format format, double bin_hz, double block_seconds);

  void reset() noexcept;

  /// A lone voice is given as it was `frames_ago`.
  Voices follow(const Period& period, double frames_ago, const ResonatorBank& bank,
                const Guide& guide) noexcept;

  std::span<const Voice> voices() const { return voices_; }
  bool is_solo() const { return solo_.holds(); }

 private:
  void find_among(const ResonatorBank& bank, const Guide& guide);
  bool is_chord(const Period& period, const ResonatorBank& bank) const;
  void judge(const Period& period, bool voiced, bool chord);
  Voices lone_voice(const Period& period, double frames_ago, const ResonatorBank& bank);

  double rate_;
  double block_seconds_;
  Solo solo_;
  VoiceFinder finder_;
  float presence_ = 0;
  std::vector<Voice> voices_;
  std::array<Harmonic, ResonatorBank::kCapacity> owners_{};
  std::array<Harmonic, ResonatorBank::kCapacity> lone_owners_{};

  bool voiced_ = false;
  float recent_power_ = 0;
};

}  // namespace hpshift
