// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>

#include "voices/harmonic_features.h"

namespace hpshift {

/// Estimates which harmonic of its note each partial is. The partials of a hop go in, and for the
/// strongest of them a distribution over harmonic numbers comes out.
///
/// It is a multilayer perceptron with two hidden layers of rectified linear units and a softmax
/// output, which is run once for each partial on that partial's HarmonicFeatures. `scripts/learn`
/// trains it on music whose notes are known. It knows nothing of the scale, or of what is to be
/// moved.
class HarmonicNetwork {
 public:
  /// How a partial's power is divided. Element 0 is the share that is noise, and element h is the
  /// share that is harmonic h of some note. They add up to 1.
  using Shares = std::array<float, 32>;

  /// The results for one hop. They are valid until the next call.
  struct Answers {
    /// The indices of the partials that were classified, in ascending order.
    std::span<const std::uint32_t> partials;
    /// The shares of each of those.
    std::span<const Shares> shares;
  };

  /// `capacity` is the most partials that a hop can have.
  HarmonicNetwork(std::size_t capacity, Resolution resolution);

  void reset() noexcept { features_.reset(); }
  /// Call this once for each hop, since some of the features describe the recent past.
  Answers classify(std::span<const Partial> partials) noexcept;

 private:
  struct Weights;

  HarmonicFeatures features_;
  std::shared_ptr<const Weights> weights_;
  /// Two buffers that take turns as a layer's input and output, for a batch of partials.
  Planes layers_;
  std::vector<Shares> shares_;
};

}  // namespace hpshift
