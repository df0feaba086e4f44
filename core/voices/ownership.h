#pragma once

#include <vector>

#include "voices/comb.h"

namespace hpshift {

/// Shares out the partials of a hop among its voices.
class Ownership {
 public:
  explicit Ownership(std::size_t capacity);

  /// Each partial goes with the harmonic that explains it best, noise between harmonics included.
  std::span<const Harmonic> assign(const Evidence& evidence, std::span<const Comb> combs,
                                   float bin_hz) noexcept;

  /// A harmonic is in one overlap at the most.
  std::span<const Overlap> find_overlaps(const Lines& lines, std::span<const Comb> combs) noexcept;

 private:
  void bid(const Evidence& evidence, const Comb& comb, std::size_t voice, float bin_hz);

  std::vector<Harmonic> owners_;
  /// For each partial, the best bid so far, and the voice and the harmonic that made it.
  std::vector<float> bids_;
  std::vector<float> bidders_;
  std::vector<float> numbers_;
  std::vector<Overlap> overlaps_;
};

}  // namespace hpshift
