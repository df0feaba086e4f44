// SPDX-License-Identifier: GPL-2.0-or-later

#include "transform/allpass_pair.h"

#include <utility>

// The design starts from an elliptic half-band low-pass filter, in its polyphase form of two
// allpass branches. Moving its response up by a quarter of the sample rate turns the pass band into
// the positive frequencies and the stop band into the negative ones. The poles follow in closed
// form from Jacobi's theta functions, and go to the two branches in turn.

namespace hpshift {
namespace {

/// The phase difference holds to within this distance of 0 Hz and of Nyquist. A smaller one takes
/// more sections, and delays the bass further.
constexpr double kHilbertEdgeHz = 30;
/// How far the unwanted side band is suppressed between those edges.
constexpr double kRejectionDb = 75;

/// Gauss's way to the complete elliptic integral: K(k) = pi / (2 AGM(1, sqrt(1 - k^2))).
double arithmetic_geometric_mean(double a, double b) {
  for (int i = 0; i < 12; ++i) a = (a + std::exchange(b, std::sqrt(a * b))) / 2;
  return a;
}

/// The coefficient c of the allpass section (c - z^-2) / (1 - c z^-2) for one pole. `angle` picks
/// the pole, and `modulus` and `nome` are the k and q of the elliptic filter.
float coefficient(double angle, double modulus, double nome) {
  double theta_1 = 0;
  double theta_4 = -1;
  for (int m = 0; m < 12; ++m) {
    const double sign = m % 2 == 0 ? 2 : -2;
    theta_1 += sign * std::pow(nome, square(m + 0.5)) * std::sin((2 * m + 1) * angle);
    theta_4 += sign * std::pow(nome, m * m) * std::cos(2 * m * angle);
  }
  const double omega2 = square(theta_1 / theta_4);
  const double damping = std::sqrt((1 - modulus * omega2) * (1 - omega2 / modulus)) / (1 + omega2);
  return static_cast<float>((1 - damping) / (1 + damping));
}

}  // namespace

AllpassPair::AllpassPair(double rate, std::size_t channels, std::size_t block_frames)
    : groups_(block_frames / 2 * kGroup), delayed_(channels) {
  const double modulus = square(std::tan(kPi / 4 - kPi * kHilbertEdgeHz / rate));
  const double nome = std::exp(-kPi * arithmetic_geometric_mean(1, std::sqrt(1 - square(modulus))) /
                               arithmetic_geometric_mean(1, modulus));
  // The power that leaks into the stop band is 4 nome^(order / 2), which gives the order needed.
  const double least_order = 2 * std::log(std::pow(10, -kRejectionDb / 10) / 4) / std::log(nome);
  const auto sections = static_cast<int>(std::ceil((least_order - 1) / 4));
  const double step = kPi / (4 * sections + 1);
  for (int i = 0; i < sections; ++i) {
    const float a = coefficient((2 * i + 1) * step, modulus, nome);
    const float b = coefficient((2 * i + 2) * step, modulus, nome);
    coefficients_.insert(coefficients_.end(), {a, a, b, b, a, a, b, b});
  }
  // The kernel takes four sections at a time. The padding has a coefficient of 1, which passes the
  // signal unchanged.
  coefficients_.resize(static_cast<std::size_t>(sections + 3) / 4 * 4 * kGroup, 1);
  state_.resize((channels + 1) / 2 * coefficients_.size());
}

void AllpassPair::reset() noexcept {
  std::fill(state_.begin(), state_.end(), 0.0F);
  std::fill(delayed_.begin(), delayed_.end(), 0.0F);
}

void AllpassPair::process(ComplexPlanes& signal) noexcept {
  const std::size_t count = groups_.size() / kGroup;
  float* const groups = groups_.data();
  for (std::size_t first = 0; first < signal.channels(); first += 2) {
    const std::size_t end = std::min(first + 2, signal.channels());
    if (end - first < 2) std::ranges::fill(groups_, 0.0F);
    for (std::size_t c = first; c < end; ++c) {
      const simd::Split z = signal[c];
      // The second chain has a delay of one frame. The delayed sample is put in the row's margin.
      z.im[-1] = std::exchange(delayed_[c], z.im[2 * count - 1]);
      for (std::size_t g = 0; g < count; ++g) {
        float* group = groups + g * kGroup + 4 * (c - first);
        std::copy_n(z.re + 2 * g, 2, group);
        std::copy_n(z.im + 2 * g - 1, 2, group + 2);
      }
      z.im[-1] = 0;
    }
    simd::kernels().allpass_chain(coefficients_.data(), &state_[first / 2 * coefficients_.size()],
                                  coefficients_.size() / kGroup, groups, count);
    for (std::size_t c = first; c < end; ++c) {
      const simd::Split z = signal[c];
      for (std::size_t g = 0; g < count; ++g) {
        const float* group = groups + g * kGroup + 4 * (c - first);
        std::copy_n(group, 2, z.re + 2 * g);
        std::copy_n(group + 2, 2, z.im + 2 * g);
      }
    }
  }
}

}  // namespace hpshift
