// SPDX-License-Identifier: GPL-2.0-or-later

#include "listener/listener_network.h"

#include "listener/listener_features.h"
#include "simd/kernels.h"
#include "support/shared_cache.h"

namespace hpshift {
namespace {

constexpr std::size_t kHiddenWidth = 64;
constexpr std::size_t kMemoryWidth = 48;
/// The reset gate, the update gate and the candidate, side by side.
constexpr std::size_t kGatesWidth = 3 * kMemoryWidth;
/// The answers are padded to a whole vector.
constexpr std::size_t kOutputWidth = kVectorFloats;

/// For each layer in the order of hear(), a row for each input and then the bias.
constexpr std::int16_t kListenerWeights[] = {
// NOLINT(*-avoid-c-arrays): the file gives the size
#include "listener/weights.inc"
};
static_assert(std::size(kListenerWeights) == (ListenerFeatures::kCount + 1) * kHiddenWidth +
                                                 (kHiddenWidth + 1) * kGatesWidth +
                                                 (kMemoryWidth + 1) * (kGatesWidth + kOutputWidth));
constexpr float kListenerWeightUnit = 1.0F / 256;

}  // namespace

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

ListenerNetwork::Answers ListenerNetwork::hear(std::span<const float> features) noexcept {
  const float* weights = weights_->all.data();
  const auto layer = [&](std::span<const float> inputs, std::span<float> outputs) {
    simd::kernels().dense_row(inputs, weights, outputs);
    weights += (inputs.size() + 1) * outputs.size();
  };
  const std::span hidden(rows_[kHidden], kHiddenWidth);
  const std::span memory(rows_[kMemory], kMemoryWidth);

  layer(features, hidden);
  for (float& value : hidden) value = std::max(value, 0.0F);
  layer(hidden, {rows_[kFromHidden], kGatesWidth});
  layer(memory, {rows_[kFromMemory], kGatesWidth});
  simd::kernels().update_gru(rows_[kFromHidden], rows_[kFromMemory], memory);
  layer(memory, hidden.first(kOutputWidth));
  return {hidden[0], hidden[1], hidden[2], hidden[3]};
}

}  // namespace hpshift
