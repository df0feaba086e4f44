// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <span>
#include <vector>

#include "support/sample_queue.h"

namespace hpshift {

/// Mixes the channels of a stream down to mono, for analysis.
///
/// The mix is a plain sum, but for one thing. A channel of opposite polarity would cancel the
/// others, so each channel is subtracted instead of added while that gives far more power.
class Downmix {
 public:
  /// `step_seconds` is the time from one call of mix() to the next.
  Downmix(std::size_t channels, double step_seconds);

  void reset() noexcept;
  /// Fills `mono` with the mix of the samples of `audio` that lie just before `end`. The length of
  /// `mono` is a multiple of kVectorFloats.
  void mix(const SampleQueue& audio, Frame end, std::span<float> mono) noexcept;

 private:
  struct Polarity {
    /// The recent energy of the mix of the earlier channels with this channel added, and with it
    /// subtracted.
    std::array<float, 2> sum_and_difference{};
    bool is_inverted = false;
  };

  float smoothing_;
  std::vector<Polarity> polarities_;
};

}  // namespace hpshift
