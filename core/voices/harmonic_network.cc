// SPDX-License-Identifier: GPL-2.0-or-later

#include "voices/harmonic_network.h"

#include "simd/kernels.h"
#include "support/shared_cache.h"

namespace hpshift {
namespace {

/// The number of values in the input, in each hidden layer, and in the output.
constexpr std::array<std::size_t, 4> kWidths{HarmonicFeatures::kFeatures, 64, 64,
                                             HarmonicNetwork::Shares{}.size()};

/// The trained weights, in fixed point. Each layer in turn has a row of weights for each of its
/// inputs, and then a row of biases.
constexpr std::int16_t kLearned[] = {
// NOLINT(*-avoid-c-arrays): the file gives the size
#include "voices/weights.inc"
};
// To change the widths, first fill weights.inc with the new number of zeros. The training needs a
// core that builds.
static_assert(std::size(kLearned) == (kWidths[0] + 1) * kWidths[1] + (kWidths[1] + 1) * kWidths[2] +
                                         (kWidths[2] + 1) * kWidths[3]);
/// The value of one step of those fixed-point numbers.
constexpr float kLearnedUnit = 1.0F / 256;

}  // namespace

/// The weights as floats. All instances of the network share one copy.
struct HarmonicNetwork::Weights {
  explicit Weights(float unit) {
    for (const std::int16_t weight : kLearned) all.push_back(unit * static_cast<float>(weight));
  }
  Floats all;
};

HarmonicNetwork::HarmonicNetwork(std::size_t capacity, Resolution resolution)
    : features_(capacity, resolution),
      weights_(shared_instance<Weights>(kLearnedUnit)),
      layers_(2, simd::kDenseRows * kWidths[0]),
      shares_(HarmonicFeatures::kMostPicked) {}

HarmonicNetwork::Answers HarmonicNetwork::classify(std::span<const Partial> partials) noexcept {
  const std::span<const std::uint32_t> picked = features_.analyse(partials);
  for (std::size_t first = 0; first < picked.size(); first += simd::kDenseRows) {
    const std::size_t rows = std::min(picked.size() - first, simd::kDenseRows);
    float* inputs = layers_[0];
    float* outputs = layers_[1];
    // The kernel always takes a full batch, so a short one is padded with its last partial.
    for (std::size_t r = 0; r < simd::kDenseRows; ++r)
      features_.describe(picked[first + std::min(r, rows - 1)], inputs + r * kWidths[0]);

    const float* weights = weights_->all.data();
    for (std::size_t l = 1; l < kWidths.size(); ++l) {
      // The hidden layers are rectified, and the output layer is not.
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
