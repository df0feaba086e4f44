// SPDX-License-Identifier: GPL-2.0-or-later

#include "transform/prediction.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "support/numbers.h"

namespace hpshift {
namespace {

constexpr std::size_t kMostPast = 4096;
constexpr std::size_t kMostOrder = 256;

/// Once this little is left unpredicted, a higher order would only fit rounding errors.
constexpr double kLeastErrorShare = 1e-14;

/// a[0] = 1, and the sum of a[i] x[n - i] is what cannot be predicted.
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
      // Without a taper, a tone's frequency would depend on the phase that it starts at.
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
  past = past.last(std::min(past.size(), kMostPast));
  const std::vector<double> filter = error_filter(past);
  // The filter is stable, but after a sudden change it can ring louder than anything before.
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
