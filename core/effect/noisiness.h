#pragma once

#include <span>
#include <vector>

#include "effect/partial.h"
#include "support/planes.h"

namespace hpshift {

/// Tells tones from noise by how far each partial stands above the spectrum around it.
class Noisiness {
 public:
  Noisiness(std::size_t capacity, std::size_t bins, double bin_hz);

  /// Takes in the power of each bin.
  void measure_floor(std::span<const float> power) noexcept;

  /// 0 for a tone and 1 for noise, for each partial.
  std::span<const float> rate(std::span<const Partial> partials) noexcept;

  /// For a hop in which rate() is not called.
  void forget() noexcept { known_ = false; }

 private:
  float prominence_db(double hz) const;

  double bin_hz_;
  Planes level_db_;
  std::vector<double> running_sum_;
  std::vector<float> prominence_;
  std::vector<float> last_prominence_;
  std::vector<float> noisiness_;
  bool known_ = false;
};

}  // namespace hpshift
