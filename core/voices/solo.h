#pragma once

#include <algorithm>

#include "effect/voice.h"

namespace hpshift {

/// In this hop, the voice is most of what is heard.
inline bool is_alone(const Voice& voice) {
  constexpr float kAloneDominance = 0.65F;
  return voice.dominance > kAloneDominance;
}

/// Two or more of them are strong.
inline bool is_chord(std::span<const Voice> voices) {
  constexpr float kChordDominance = 0.1F;
  return std::ranges::count_if(
             voices, [](const Voice& voice) { return voice.dominance > kChordDominance; }) > 1;
}

/// Decides whether one voice has the stream to itself. That lasts through its consonants and its
/// pauses, so each step's sign only raises or lowers a confidence.
class Solo {
 public:
  /// What the signs are read from. A period tells of a voice far sooner than a spectrum does.
  enum class Source { kSpectrum, kPeriod };
  enum class Sign { kLoneVoice, kDoubtful, kNoise, kChord };

  Solo(Source source, double step_seconds);

  void reset() noexcept;
  void weigh(Sign sign) noexcept;

  bool holds() const { return holds_; }
  /// No confidence is left.
  bool is_ruled_out() const { return confidence_ <= 0; }

 private:
  struct Pace;
  const Pace& pace() const;

  Source source_;
  double step_seconds_;
  double confidence_ = 0;
  bool holds_ = false;
};

}  // namespace hpshift
