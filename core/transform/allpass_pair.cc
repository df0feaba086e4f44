#include "transform/allpass_pair.h"

#include <utility>

// The pair is an elliptic half-band filter in two branches, moved by a quarter of the sample rate.
// Its poles follow in closed form from Jacobi's theta functions.

namespace hpshift {
namespace {

constexpr double kBandEdgeHz = 30;
constexpr double kRejectionDb = 75;

double arithmetic_geometric_mean(double a, double b) {
  for (int i = 0; i < 12; ++i) a = (a + std::exchange(b, std::sqrt(a * b))) / 2;
  return a;
}

/// The coefficient c of the section (c - z^-2) / (1 - c z^-2) for one pole.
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

AllpassPair::AllpassPair(double rate, std::size_t channels) : delayed_(channels) {
  const double modulus = square(std::tan(kPi / 4 - kPi * kBandEdgeHz / rate));
  const double nome = std::exp(-kPi * arithmetic_geometric_mean(1, std::sqrt(1 - square(modulus))) /
                               arithmetic_geometric_mean(1, modulus));
  // The power that leaks is 4 nome^(order / 2).
  const double least_order = 2 * std::log(std::pow(10, -kRejectionDb / 10) / 4) / std::log(nome);
  const auto sections = static_cast<int>(std::ceil((least_order - 1) / 4));
  const double step = kPi / (4 * sections + 1);
  for (int i = 0; i < sections; ++i) {
    const float a = coefficient((2 * i + 1) * step, modulus, nome);
    const float b = coefficient((2 * i + 2) * step, modulus, nome);
    coefficients_.push_back(Lanes{a, a, b, b});
  }
  state_.resize(channels * coefficients_.size());
}

void AllpassPair::reset() noexcept {
  std::fill(state_.begin(), state_.end(), Lanes{});
  std::fill(delayed_.begin(), delayed_.end(), 0.0F);
}

void AllpassPair::process(std::size_t channel, simd::Split signal, std::size_t frames) noexcept {
  const std::size_t sections = coefficients_.size();
  Lanes* state = state_.data() + channel * sections;
  float delayed = delayed_[channel];
  for (std::size_t n = 0; n < frames; n += 2) {
    Lanes x{signal.re[n], signal.re[n + 1], delayed, signal.im[n]};
    delayed = signal.im[n + 1];
    for (std::size_t s = 0; s < sections; ++s) {
      const Lanes y = coefficients_[s] * x + state[s];
      state[s] = coefficients_[s] * y - x;
      x = y;
    }
    signal.re[n] = x[0];
    signal.re[n + 1] = x[1];
    signal.im[n] = x[2];
    signal.im[n + 1] = x[3];
  }
  delayed_[channel] = delayed;
}

}  // namespace hpshift
