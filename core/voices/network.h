// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>

#include "voices/surroundings.h"

namespace hpshift {

/// Says whose harmonic each partial is. It is a small neural network, which has learned that from
/// music whose notes were known, and knows nothing of scales or of what is to be moved.
class Network {
 public:
  /// Of a partial's power: the first is noise, and number h is harmonic h of some note.
  using Shares = std::array<float, 32>;

  struct Answers {
    /// Only the strongest are asked about.
    std::span<const std::uint32_t> partials;
    std::span<const Shares> shares;
  };

  Network(std::size_t capacity, Resolution resolution);

  void reset() noexcept { surroundings_.reset(); }
  Answers hear(std::span<const Partial> partials) noexcept;

 private:
  struct Weights;

  Surroundings surroundings_;
  std::shared_ptr<const Weights> weights_;
  Planes layers_;
  std::vector<Shares> shares_;
};

}  // namespace hpshift
