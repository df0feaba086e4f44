// SPDX-License-Identifier: GPL-2.0-or-later

#include "transform/prediction.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "support/numbers.h"

namespace hpshift {
namespace {

/// The model is fitted to at most this many of the latest samples, which bounds the cost.
constexpr std::size_t kMostPastFrames = 4096;
/// The highest order of the model. Each sinusoid takes two poles.
constexpr std::size_t kMostOrder = 256;

/// The order stops growing once the prediction error is this share of the signal's power. A higher
/// one would only fit rounding errors.
constexpr double kLeastErrorShare = 1e-14;

/// Burg's recursion. Returns the prediction error filter a: a[0] is 1, and the sum of a[i] x[n - i]
/// is the part of x[n] that cannot be predicted. Each round finds the reflection coefficient that
/// minimises the forward and backward errors together, and adds one order.
std::vector<double> error_filter(std::span<const float> past) {
  std::vector<double> forward(past.begin(), past.end());
  std::vector<double> backward = forward;
  std::vector<double> filter{1};
  double error_share = 1;
  while (filter.size() <= std::min(kMostOrder, past.size() / 4) && error_share > kLeastErrorShare) {
    double* ahead = forward.data() + filter.size();
    const std::size_t count = past.size() - filter.size();
    double product = 0;
    double energy = 1e-300;
    for (std::size_t n = 0; n < count; ++n) {
      // A parabolic taper. Without it, a sinusoid's estimated frequency would depend on its phase.
      const auto taper = static_cast<double>((n + 1) * (count - n));
      product += taper * ahead[n] * backward[n];
      energy += taper * (square(ahead[n]) + square(backward[n]));
    }
    const double reflection = -2 * product / energy;
    for (std::size_t n = 0; n < count; ++n) {
      const double later = ahead[n];
      ahead[n] += reflection * backward[n];
      backward[n] += reflection * later;
    }
    filter.push_back(0);
    const std::vector<double> reversed(filter.rbegin(), filter.rend());
    for (std::size_t i = 0; i < filter.size(); ++i) filter[i] += reflection * reversed[i];
    error_share *= 1 - square(reflection);
  }
  return filter;
}

}  // namespace

void predict(std::span<const float> past, std::span<float> future) {
  past = past.last(std::min(past.size(), kMostPastFrames));
  const std::vector<double> filter = error_filter(past);
  // The model is stable, but after a sudden change it can ring louder than anything before. If it
  // passes twice the peak of the past, the rest of the prediction is silence.
  double bound = 0;
  for (const float sample : past) bound = std::max(bound, 2.0 * std::abs(sample));
  std::vector<double> samples(past.begin(), past.end());
  for (float& sample : future) {
    const double next =
        -std::inner_product(filter.begin() + 1, filter.end(), samples.rbegin(), 0.0);
    samples.push_back(std::abs(next) <= bound ? next : 0);
    if (std::abs(next) > bound) bound = 0;
    sample = static_cast<float>(samples.back());
  }
}

}  // namespace hpshift
