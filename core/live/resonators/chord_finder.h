#pragma once

#include <array>

#include "live/resonators/resonator_bank.h"
#include "solo/period_tracker.h"
#include "voices/voice_finder.h"

namespace hpshift {

/// Finds the voices among the resonators, as the other modes do among the peaks of a spectrum.
class ChordFinder {
 public:
  ChordFinder(Format format, double bin_hz, double block_seconds);

  void reset() noexcept;

  /// For each list of partials that is taken.
  Voices follow(const ResonatorBank& bank, const Guide& guide) noexcept;
  std::span<const Voice> voices() const { return voices_; }

  /// A chord has a period too, though a rough one. It gives itself away if the resonators leave far
  /// less of the sound than that period does.
  bool contradicts(const Period& period, const ResonatorBank& bank) const;

 private:
  void search(const ResonatorBank& bank, const Guide& guide);
  void inherit_owners(const ResonatorBank& bank);

  VoiceFinder finder_;
  std::size_t bank_searches_ = 0;
  std::vector<Voice> voices_;
  std::array<Harmonic, ResonatorBank::kCapacity> owners_{};
  float presence_ = 0;
};

}  // namespace hpshift
