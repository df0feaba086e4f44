#pragma once

#include <span>
#include <vector>

#include "effect/partial.h"

namespace hpshift {

/// Keeps the spectral envelope in place: each partial takes the level that the input had at the
/// frequency where it lands. The envelope is a line, in dB, through the partials that stand out.
class Formants {
 public:
  explicit Formants(std::size_t capacity);

  /// Multiplies the amplitude `gains` of the partials, and leaves their summed power as it was.
  void apply(std::span<const Partial> partials, std::span<const Target> targets, double amount,
             std::span<float> gains) noexcept;

 private:
  struct Point {
    float hz;
    float level_db;
  };

  void trace(std::span<const Partial> partials);
  float level_db(double hz) const;

  std::vector<Point> envelope_;
};

}  // namespace hpshift
