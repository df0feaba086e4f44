// SPDX-License-Identifier: GPL-2.0-or-later

#include "voices/network.h"

#include "simd/kernels.h"
#include "support/shared_cache.h"

namespace hpshift {
namespace {

/// Of the input, the hidden layers and the output.
constexpr std::array<std::size_t, 4> kWidths{Surroundings::kFeatures, 64, 64,
                                             Network::Shares{}.size()};

/// For each layer in turn, a row for each input and then the bias.
constexpr std::int16_t kLearned[] = {
// NOLINT(*-avoid-c-arrays): the file gives the size
#include "voices/weights.inc"
};
// To change the widths, first fill that file with as many zeros.
static_assert(std::size(kLearned) == (kWidths[0] + 1) * kWidths[1] + (kWidths[1] + 1) * kWidths[2] +
                                         (kWidths[2] + 1) * kWidths[3]);
constexpr float kLearnedUnit = 1.0F / 256;

}  // namespace

struct Network::Weights {
  explicit Weights(float unit) {
    for (const std::int16_t weight : kLearned) all.push_back(unit * static_cast<float>(weight));
  }
  Floats all;
};

Network::Network(std::size_t capacity, Resolution resolution)
    : surroundings_(capacity, resolution),
      weights_(shared_instance<Weights>(kLearnedUnit)),
      layers_(2, simd::kDenseRows * kWidths[0]),
      shares_(Surroundings::kMostPicked) {}

Network::Answers Network::hear(std::span<const Partial> partials) noexcept {
  const std::span<const std::uint32_t> picked = surroundings_.hear(partials);
  for (std::size_t first = 0; first < picked.size(); first += simd::kDenseRows) {
    const std::size_t rows = std::min(picked.size() - first, simd::kDenseRows);
    float* inputs = layers_[0];
    float* outputs = layers_[1];
    for (std::size_t r = 0; r < simd::kDenseRows; ++r)
      surroundings_.describe(picked[first + std::min(r, rows - 1)], inputs + r * kWidths[0]);

    const float* weights = weights_->all.data();
    for (std::size_t l = 1; l < kWidths.size(); ++l) {
      const float least = l + 1 < kWidths.size() ? 0 : -HUGE_VALF;
      simd::kernels().dense(inputs, kWidths[l - 1], weights, kWidths[l], least, outputs);
      weights += (kWidths[l - 1] + 1) * kWidths[l];
      std::swap(inputs, outputs);
    }
    for (std::size_t r = 0; r < rows; ++r) {
      Shares& shares = shares_[first + r];
      std::copy_n(inputs + r * shares.size(), shares.size(), shares.begin());
      simd::kernels().softmax(shares.data(), shares.size());
    }
  }
  return {.partials = picked, .shares = std::span(shares_).first(picked.size())};
}

}  // namespace hpshift
