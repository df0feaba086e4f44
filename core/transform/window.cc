// SPDX-License-Identifier: GPL-2.0-or-later

#include "transform/window.h"

#include "support/numbers.h"

namespace hpshift {
namespace {

/// All three are cosine-sum windows: w(x) = a[0] - a[1] cos(2 pi x) + a[2] cos(4 pi x). Returns a.
std::array<double, 3> cosine_terms(Window window) {
  if (window == Window::kHamming) return {0.54, 0.46, 0};
  if (window == Window::kBlackman) return {0.42, 0.5, 0.08};
  return {0.5, 0.5, 0};
}

/// The analysis window times the Hann window that the synthesis window is made from.
double window_product(Window window, double position) {
  return analysis_window(window, position) * analysis_window(Window::kHann, position);
}

/// That product, summed over the frames that overlap at this position.
double overlapped_product(Window window, std::size_t overlap, double position) {
  double sum = 0;
  for (std::size_t frame = 0; frame < overlap; ++frame) {
    sum += window_product(window,
                          position + static_cast<double>(frame) / static_cast<double>(overlap));
  }
  return sum;
}

}  // namespace

double analysis_window(Window window, double position) {
  const auto a = cosine_terms(window);
  const double cosine = std::cos(kTwoPi * position);
  return a[0] - a[1] * cosine + a[2] * (2 * cosine * cosine - 1);
}

double window_lobe(Window window, double offset) {
  const auto sinc = [](double x) { return x == 0 ? 1 : std::sin(kPi * x) / (kPi * x); };
  const auto a = cosine_terms(window);
  return a[0] * sinc(offset) + a[1] / 2 * (sinc(offset - 1) + sinc(offset + 1)) +
         a[2] / 2 * (sinc(offset - 2) + sinc(offset + 2));
}

float side_lobe_share(Window window) {
  // Sampled at the bins, the skirt of a Hann window only falls, and has no peaks.
  if (window == Window::kHann) return 0;
  // These are -39 dB for the Hamming window, and -55 dB for the Blackman window.
  return window == Window::kHamming ? 1.3e-4F : 3e-6F;
}

double synthesis_window(Window window, std::size_t overlap, double position) {
  return analysis_window(Window::kHann, position) / overlapped_product(window, overlap, position);
}

double kaiser_window(double x, double beta) {
  // The modified Bessel function I0, by its power series: libc++ has no std::cyl_bessel_i.
  const auto bessel = [](double y) {
    double sum = 1;
    double term = 1;
    for (int k = 1; k < 24; ++k) sum += term *= square(y / (2 * k));
    return sum;
  };
  return bessel(beta * std::sqrt(std::max(0.0, 1 - x * x))) / bessel(beta);
}

double windowed_sinc(double offset, double cutoff, double half_frames, double beta) {
  return (offset == 0 ? cutoff : std::sin(kPi * cutoff * offset) / (kPi * offset)) *
         kaiser_window(offset / half_frames, beta);
}

WindowTables::WindowTables(std::size_t size, std::size_t overlap, Window window)
    : analysis(size), synthesis(size), energy_weights(size) {
  const auto length = static_cast<double>(size);
  const std::size_t hop = size / overlap;
  double energy = 0;
  for (std::size_t phase = 0; phase < hop; ++phase) {
    const double sum = overlapped_product(window, overlap, static_cast<double>(phase) / length);
    double earlier_frames = 0;
    for (std::size_t frame = overlap; frame-- > 0;) {
      const std::size_t n = phase + frame * hop;
      const double w = analysis_window(window, static_cast<double>(n) / length);
      const double v = analysis_window(Window::kHann, static_cast<double>(n) / length) / sum;
      analysis[n] = static_cast<float>(w);
      synthesis[n] = static_cast<float>(v / length);
      energy_weights[n] = static_cast<float>(w * v * (w * v + 2 * earlier_frames));
      earlier_frames += w * v;
      energy += w * w;
    }
  }
  const auto a = cosine_terms(window);
  dc_lobe = {1, static_cast<float>(a[1] / a[0]), static_cast<float>(a[2] / a[0])};
  unit_power = static_cast<float>(length * energy / 4);
}

double WindowTables::share_to_come(std::size_t hop, std::size_t n) const {
  double share = 1;
  for (n += hop; n < energy_weights.size(); n += hop) share -= energy_weights[n];
  return share;
}

}  // namespace hpshift
