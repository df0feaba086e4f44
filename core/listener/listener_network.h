// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <memory>
#include <span>

#include "support/planes.h"

namespace hpshift {

/// The listener's recurrent neural network. For each hop the 64 ListenerFeatures go in, and the log
/// odds of four answers come out. It has a dense layer of 64 ReLUs, a gated recurrent unit (GRU;
/// Cho and others, 2014) of 48, and a linear output layer. `scripts/learn listener` trains it.
class ListenerNetwork {
 public:
  /// The logarithm of the odds that each answer is yes, in the order of Listener::Question.
  using LogOdds = std::array<float, 4>;

  ListenerNetwork();

  /// Zeroes the state of the GRU.
  void reset() noexcept;
  LogOdds step(std::span<const float> features) noexcept;

 private:
  struct Weights;
  /// The rows of `rows_`: the dense layer's output, the GRU's state, and what each of those two
  /// contributes to the GRU's gates.
  enum Row { kHidden, kState, kFromHidden, kFromState, kRows };

  std::shared_ptr<const Weights> weights_;
  Planes rows_;
};

}  // namespace hpshift
