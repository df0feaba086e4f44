// SPDX-License-Identifier: GPL-2.0-or-later

#include "dsp/downmix.h"

#include "simd/kernels.h"

namespace hpshift {
namespace {

/// A channel's polarity is flipped once the flipped mix would have this many times the power. The
/// wide margin keeps unrelated channels, whose sum and difference are equally loud, from flipping
/// back and forth.
constexpr float kPolarityRatio = 4;
/// The time constant with which the powers of the two mixes are averaged.
constexpr double kPolaritySeconds = 0.2;

}  // namespace

Downmix::Downmix(std::size_t channels, double step_seconds)
    : smoothing_(smoothing(step_seconds, kPolaritySeconds)), polarities_(channels) {}

void Downmix::reset() noexcept {
  std::ranges::fill(polarities_, Polarity{});
}

void Downmix::mix(const SampleQueue& audio, Frame end, std::span<float> mono) noexcept {
  const Frame first = end - std::ssize(mono);
  std::copy_n(audio.at(0, first, mono.size()), mono.size(), mono.begin());
  for (std::size_t c = 1; c < polarities_.size(); ++c) {
    const float* samples = audio.at(c, first, mono.size());
    auto& [energies, is_inverted] = polarities_[c];
    const std::array now = simd::kernels().sum_and_difference(mono.data(), samples, mono.size());
    for (const std::size_t i : {0, 1}) energies[i] += smoothing_ * (now[i] - energies[i]);
    is_inverted = is_inverted ? energies[0] < kPolarityRatio * energies[1]
                              : energies[1] > kPolarityRatio * energies[0];
    const float sign = is_inverted ? -1 : 1;
    for (std::size_t n = 0; n < mono.size(); ++n) mono[n] += sign * samples[n];
  }
}

}  // namespace hpshift
