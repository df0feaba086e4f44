// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <vector>

#include "engine/guide.h"
#include "engine/voice.h"
#include "voices/crowd.h"
#include "voices/network.h"

namespace hpshift {

/// The share of a partial that belongs to one fundamental.
struct Claim {
  /// Fundamentals that are not followed as voices are taken to lie on the semitones. Their numbers
  /// are those of MIDI, and the voices come after them.
  static constexpr std::size_t kFirstVoice = 128;
  static constexpr std::size_t kFundamentals = kFirstVoice + kMostVoices;

  std::uint32_t fundamental = 0;
  float share = 0;
};

/// The greatest claims on a partial, in descending order. What they leave is noise.
using Claims = std::array<Claim, 4>;

/// The notes that are played in a hop.
struct Voices {
  /// The strongest first.
  std::span<const Voice> all{};
  /// One for each partial.
  std::span<const Claims> claims{};
  /// 1 while voices sound and for a moment after, and 0 in noise or drums alone.
  float presence = 0;
  /// See Crowd.
  std::optional<double> detuning{};
};

/// Gathers the network's answers into notes. A partial that may be harmonic h votes for the
/// fundamental at 1 / h of its frequency, and the pitches with the most votes are the voices.
class VoiceFinder {
 public:
  VoiceFinder(std::size_t capacity, Resolution resolution);

  void reset() noexcept;
  Voices find(std::span<const Partial> partials, const Guide& guide) noexcept;

  std::span<const Voice> voices() const { return voices_; }

 private:
  struct Vote {
    /// The pitch of the fundamental, as a MIDI number.
    double semitones;
    std::uint32_t partial;
    Claim claim;
    /// Its part of the partial's power, and of the square root of its amplitude.
    float power;
    float weight;
  };

  void collect_votes(std::span<const Partial> partials);
  void doubt_rare_names();
  Crowd::Sample elect(std::span<const Partial> partials, std::size_t most_voices);
  Voice measure(std::span<const Partial> partials, float power, float dominance,
                Crowd::Sample& sample);
  void settle_claims(std::span<const Partial> partials);

  double hop_seconds_;
  Network network_;
  std::array<double, Network::Shares{}.size()> harmonic_semitones_{};
  std::vector<Vote> votes_;
  /// Those of the voice that is being measured.
  std::vector<Vote*> followers_;
  /// How much of the piece each note name has lately been.
  std::array<float, 12> usage_{};
  Crowd crowd_;
  std::vector<Voice> voices_;
  std::vector<Claims> claims_;
  double presence_ = 0;
  /// The presence has been complete since it was last 0.
  bool was_present_ = false;
};

}  // namespace hpshift
