// SPDX-License-Identifier: GPL-2.0-or-later

#include "listener/listener_network.h"

#include "listener/listener_features.h"
#include "simd/kernels.h"
#include "support/shared_cache.h"

namespace hpshift {
namespace {

/// The units of the dense layer. scripts/learning/learn_listener.py has the same sizes.
constexpr std::size_t kHiddenWidth = 64;
/// The units of the GRU.
constexpr std::size_t kGruWidth = 48;
/// The GRU's reset gate, update gate and candidate are computed side by side.
constexpr std::size_t kGatesWidth = 3 * kGruWidth;
/// The four outputs are padded to a whole vector.
constexpr std::size_t kOutputWidth = kVectorFloats;

/// The weights in fixed point, layer by layer in the order of step(). Each layer has a row for each
/// input, and then one for the bias.
constexpr std::int16_t kListenerWeights[] = {
// NOLINT(*-avoid-c-arrays): the file gives the size
#include "listener/weights.inc"
};
static_assert(std::size(kListenerWeights) == (ListenerFeatures::kCount + 1) * kHiddenWidth +
                                                 (kHiddenWidth + 1) * kGatesWidth +
                                                 (kGruWidth + 1) * (kGatesWidth + kOutputWidth));
/// The value of a stored weight of 1.
constexpr float kListenerWeightUnit = 1.0F / 256;

}  // namespace

/// The weights as floats, which all listeners share.
struct ListenerNetwork::Weights {
  explicit Weights(float unit) {
    for (const std::int16_t weight : kListenerWeights)
      all.push_back(unit * static_cast<float>(weight));
  }
  Floats all;
};

ListenerNetwork::ListenerNetwork()
    : weights_(shared_instance<Weights>(kListenerWeightUnit)), rows_(kRows, kGatesWidth) {}

void ListenerNetwork::reset() noexcept {
  rows_.clear();
}

ListenerNetwork::LogOdds ListenerNetwork::step(std::span<const float> features) noexcept {
  const float* weights = weights_->all.data();
  const auto layer = [&](std::span<const float> inputs, std::span<float> outputs) {
    simd::kernels().dense_row(inputs, weights, outputs);
    weights += (inputs.size() + 1) * outputs.size();
  };
  const std::span hidden(rows_[kHidden], kHiddenWidth);
  const std::span state(rows_[kState], kGruWidth);

  layer(features, hidden);
  for (float& value : hidden) value = std::max(value, 0.0F);
  layer(hidden, {rows_[kFromHidden], kGatesWidth});
  layer(state, {rows_[kFromState], kGatesWidth});
  simd::kernels().update_gru(rows_[kFromHidden], rows_[kFromState], state);
  // The dense layer's row is free again, and takes the output.
  layer(state, hidden.first(kOutputWidth));
  return {hidden[0], hidden[1], hidden[2], hidden[3]};
}

}  // namespace hpshift
