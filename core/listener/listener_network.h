// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <memory>
#include <span>

#include "support/planes.h"

namespace hpshift {

/// The listener's recurrent network: a dense layer, a gated recurrent unit (Cho and others, 2014)
/// and an output layer. For each hop it takes ListenerFeatures, and answers four questions.
class ListenerNetwork {
 public:
  /// The logarithm of the odds that each answer is yes, in the order of Listener::Question.
  using Answers = std::array<float, 4>;

  ListenerNetwork();

  void reset() noexcept;
  Answers hear(std::span<const float> features) noexcept;

 private:
  struct Weights;
  enum Row { kHidden, kMemory, kFromHidden, kFromMemory, kRows };

  std::shared_ptr<const Weights> weights_;
  Planes rows_;
};

}  // namespace hpshift
