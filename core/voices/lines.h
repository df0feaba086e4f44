#pragma once

#include <span>
#include <vector>

#include "effect/partial.h"

namespace hpshift {

/// What voices are found from: the partials of a hop, in ascending order, and more about each.
struct Evidence {
  std::span<const Partial> partials;
  /// The frequency at the very moment that the hop stands for, half a hop after Partial::hz.
  std::span<const float> instant_hz;
  /// How far it stands above the spectrum around it.
  std::span<const float> prominence_db;
};

/// A partial that stands out enough to speak for a voice.
struct Line {
  float hz;
  /// Its amplitude, compressed so that overtones count, and less the more it looks like noise.
  float weight;
  /// The part of that which no voice has explained yet.
  float unclaimed;
  float power;
  float prominence_db;
  /// The share by which `hz` rises in a hop.
  float slope;
  std::uint32_t partial;
};

/// The lines of a hop, in ascending order.
class Lines {
 public:
  /// Above this, overtones tell little of their fundamental.
  static constexpr float kTopHz = 10000;
  /// Partials that stand out by less are no lines.
  static constexpr float kLeastProminenceDb = 2;

  Lines(std::size_t capacity, double bin_hz, double nyquist_hz);

  void gather(const Evidence& evidence) noexcept;

  std::span<Line> all() { return lines_; }
  std::span<const Line> all() const { return lines_; }
  float bin_hz() const { return bin_hz_; }
  float top_hz() const { return top_hz_; }
  /// Of all partials, lines or not.
  float total_power() const { return total_power_; }

  /// The index of the line that is nearest to `hz`, which lies under top_hz(). There has to be one.
  std::size_t nearest(float hz) const {
    return line_at_[static_cast<std::size_t>(static_cast<int>(hz * steps_per_hz_))];
  }

 private:
  float bin_hz_;
  float top_hz_;
  float steps_per_hz_;
  float total_power_ = 0;
  std::vector<Line> lines_;
  std::vector<std::uint16_t> line_at_;  // for each step of one bin
};

}  // namespace hpshift
