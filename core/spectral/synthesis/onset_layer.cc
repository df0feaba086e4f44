// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/synthesis/onset_layer.h"

namespace hpshift {

OnsetLayer::OnsetLayer(StftShape shape, std::size_t channels)
    : spectra_(channels, shape.bins()), frames_(channels, shape.size), window_(shape.size) {}

Spectra& OnsetLayer::begin_frame() noexcept {
  spectra_.clear();
  return spectra_;
}

double OnsetLayer::add(const Gate& gate, const FrameLevel& level, Stft& output) noexcept {
  output.invert(spectra_, frames_);
  shape_window(gate, output.windows().synthesis);
  double layer_energy = 0;
  for (std::size_t c = 0; c < frames_.count(); ++c) {
    simd::kernels().multiply(frames_[c], window_.data(), frames_[c], window_.size());
    layer_energy += simd::kernels().dot(frames_[c], frames_[c], window_.size());
  }
  // The window has been applied, so the overlap-add is given a flat one.
  std::ranges::fill(window_, 1.0F);
  // At a faster tempo the output should have less energy than the input, but a hit does not get
  // shorter. So a layer that includes the attack is lowered by no more than this, about 1 dB.
  constexpr float kLeastAttackGain = 0.88F;
  const float gain = level.balancing_gain(layer_energy, output.dot_with_pending(frames_));
  return output.add(frames_, window_.data(),
                    gate.includes_attack ? std::max(gain, kLeastAttackGain) : gain);
}

/// Sets `window_` to the synthesis window times the gate, which opens along a smooth step.
void OnsetLayer::shape_window(const Gate& gate, const Floats& synthesis) {
  const auto size = static_cast<double>(window_.size());
  const auto first = static_cast<int>(std::clamp(gate.start, 0.0, size));
  const auto end = static_cast<int>(std::clamp(gate.start + gate.length, 0.0, size));
  const auto step = static_cast<float>(1 / gate.length);
  const auto origin = static_cast<float>(gate.start);
  const float leak = gate.leak;
  window_ = synthesis;
  float* window = window_.data();
  for (int n = 0; n < first; ++n) window[n] *= leak;
  for (int n = first; n < end; ++n) {
    const float x = (static_cast<float>(n) - origin) * step;
    window[n] *= leak + (1 - leak) * x * x * (3 - 2 * x);
  }
}

}  // namespace hpshift
