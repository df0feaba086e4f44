#pragma once

#include <vector>

#include "effect/guide.h"
#include "voices/candidates.h"
#include "voices/ownership.h"

namespace hpshift {

/// Finds the voices among the partials of each hop, and follows them from one hop to the next.
///
/// It takes the candidate that explains most, fits a comb to it, lets that claim its lines, and
/// looks again.
class VoiceFinder {
 public:
  struct Limits {
    double bin_hz;
    double nyquist_hz;
    double hop_seconds;
  };

  VoiceFinder(std::size_t capacity, Limits limits);

  void reset() noexcept;
  Voices find(const Evidence& evidence, const Guide& guide) noexcept;

  std::span<const Voice> voices() const { return voices_; }

 private:
  void collect_combs(const Evidence& evidence, const Guide& guide);
  Comb fit(Candidates::Winner winner, bool tries_subharmonics) const;
  bool is_known(const Comb& comb) const;
  bool is_voice(const Comb& comb, float periodic) const;
  const Voice* last_near(double hz) const;
  void link();
  float follow_presence();
  float stray_share() const;

  double hop_seconds_;
  Lines lines_;
  Candidates candidates_;
  Ownership ownership_;
  std::vector<Comb> combs_;
  std::vector<Voice> voices_;
  std::vector<Voice> last_;
  double presence_ = 0;
};

}  // namespace hpshift
