#pragma once

#include <array>
#include <optional>

#include "effect/engine.h"

namespace hpshift::tool {

struct FoundKey {
  Key key;
  /// From 0 to 1.
  double confidence;
};

/// The key that the notes of a voice alone fit best. A melody has too little harmony for
/// KeyFinder, and a singer who is to be tuned is not on the semitones.
class SungKey {
 public:
  /// For each hop.
  void hear(const Findings& found, double tuning_hz);

  /// Nothing unless most of the sound was one voice.
  std::optional<FoundKey> best() const;

 private:
  static constexpr int kPlacesPerSemitone = 10;

  /// The weight of what was sung, by its place in the octave.
  std::array<double, 12 * std::size_t{kPlacesPerSemitone}> sung_{};
  double alone_ = 0;
  double all_ = 0;
};

}  // namespace hpshift::tool
