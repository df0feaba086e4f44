#pragma once

#include <array>

#include "effect/voice.h"
#include "voices/lines.h"

namespace hpshift {

/// A harmonic series, fitted to the lines of a hop.
class Comb {
 public:
  static constexpr int kHarmonics = 48;

  /// Walks up the harmonics of about `hz`, and corrects the fundamental and the stiffness as it
  /// goes. `spread` is the share by which they may be out of place.
  Comb(const Lines& lines, float hz, float spread, int harmonics = kHarmonics);

  /// The highest harmonic that fills_in() asks after. It compares up to the next multiple.
  static int last_looked_at(int divisor) { return std::max(12, 3 * divisor); }

  /// Null where it has none.
  const Line* line(int harmonic) const { return tooth(harmonic).line; }
  /// From 1 for a line that is exactly in place, to 0.
  float nearness(int harmonic) const { return tooth(harmonic).nearness; }
  float weight(int harmonic) const {
    return harmonic < 1 || harmonic > kHarmonics || line(harmonic) == nullptr
               ? 0
               : line(harmonic)->weight;
  }
  /// The highest harmonic that clearly stands out, or 0.
  int top() const { return top_; }
  float spread() const { return spread_; }

  /// The harmonics between the multiples of `divisor` are there too, at least by the share
  /// `needed`. Then this is the voice, with a weak or missing fundamental, and `divisor` times it
  /// is not.
  bool fills_in(int divisor, float needed) const;

  /// Takes its lines out of the search, as far as they are in place.
  void claim(Lines& lines) const;

  Voice voice;
  /// How strongly the lines spoke for it.
  float score = 0;
  /// What lies above this is too far from its last harmonic to go with it.
  float reach_hz = 0;

 private:
  struct Tooth {
    const Line* line = nullptr;
    float nearness = 0;
  };

  const Tooth& tooth(int harmonic) const { return teeth_[static_cast<std::size_t>(harmonic)]; }

  std::array<Tooth, kHarmonics + 1> teeth_{};
  int top_ = 0;
  float spread_;
};

}  // namespace hpshift
