// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <span>
#include <vector>

#include "support/sample_queue.h"

namespace hpshift {

/// Adds up the channels of a stream, for analysis. A channel that is wired the wrong way round
/// would cancel the others, so it is subtracted.
class Downmix {
 public:
  /// It is called once in `step_seconds`.
  Downmix(std::size_t channels, double step_seconds);

  void reset() noexcept;
  /// Fills `mono`, which is whole vectors long, with the frames up to `end`.
  void mix(const SampleQueue& audio, Frame end, std::span<float> mono) noexcept;

 private:
  struct Polarity {
    /// The recent energy of the mix with this channel added, and with it subtracted.
    std::array<float, 2> sum_and_difference{};
    bool is_inverted = false;
  };

  float smoothing_;
  std::vector<Polarity> polarities_;
};

}  // namespace hpshift
