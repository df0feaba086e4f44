// SPDX-License-Identifier: GPL-2.0-or-later

#include "listener/listener_input.h"

#include <numeric>

#include "engine/durations.h"
#include "transform/sinc_taps.h"

namespace hpshift {
namespace {

/// The Kaiser beta of the resampler's filter. The filter is short and lets some treble alias, which
/// does no harm: the network only needs to know that there is treble.
constexpr double kListenerFilterBeta = 5;
/// A hop whose mean square is under this, -120 dBFS, is silent.
constexpr float kSilentMeanSquare = 1e-12F;
/// The time over which the usual balance of the channels is averaged.
constexpr double kBalanceSeconds = 1.5;

}  // namespace

ListenerInput::ListenerInput(Format format)
    : decimation_(std::max<std::size_t>(frames_at(format.rate, 1), 1)),
      hop_frames_(decimation_ * static_cast<std::size_t>(std::lround(
                                    kHopSeconds * format.rate / static_cast<double>(decimation_)))),
      downmix_(format.channels, kHopSeconds),
      taps_(make_sinc_taps(std::min(kRate * static_cast<double>(decimation_) / format.rate, 1.0),
                           kListenerFilterBeta)),
      mono_(whole_vectors(hop_frames_ + simd::SincTaps::kTaps * decimation_)),
      resampled_(1, kHop),
      window_(1, kWindow + kHop),
      energies_(format.channels),
      mean_energies_(format.channels) {
  reset();
}

void ListenerInput::reset() noexcept {
  downmix_.reset();
  window_.restart(0);
  window_.append_silence(kWindow);
  std::ranges::fill(mean_energies_, 0.0F);
  incoherence_ = balance_change_ = 0;
}

void ListenerInput::take(const SampleQueue& audio, Frame end) noexcept {
  downmix_.mix(audio, end, mono_);
  const float energy = simd::kernels().dot(mono_.data(), mono_.data(), mono_.size());
  is_silent_ = energy < kSilentMeanSquare * static_cast<float>(mono_.size());
  if (energies_.size() > 1 && !is_silent_) compare_channels(audio, end);

  for (std::size_t n = 0; decimation_ > 1 && n < mono_.size() / decimation_; ++n) {
    const float* group = &mono_[n * decimation_];
    mono_[n] = std::accumulate(group, group + decimation_, 0.0F) / static_cast<float>(decimation_);
  }
  const std::size_t frames = hop_frames_ / decimation_;
  simd::kernels().resample(mono_.data() + simd::SincTaps::kTaps / 2 - 1, 0, taps_, 0,
                           static_cast<double>(frames) / kHop, resampled_, kHop);
  window_.append(resampled_, kHop);
  window_.discard_before(window_.end() - static_cast<Frame>(kWindow));
}

/// Measures the incoherence and the change of balance. If all channels carry one signal, the
/// amplitude of the mix is the sum of theirs, and the incoherence is the share by which the mix's
/// energy falls short of that. The change of balance is half the summed differences between each
/// channel's share of the energy now and its usual share.
void ListenerInput::compare_channels(const SampleQueue& audio, Frame end) {
  const std::size_t frames = mono_.size();
  const float mean_step = smoothing(kHopSeconds, kBalanceSeconds);
  float total = 1e-30F;
  float mean_total = 1e-30F;
  float amplitude_if_alike = 1e-15F;
  for (std::size_t c = 0; c < energies_.size(); ++c) {
    const float* samples = audio.at(c, end - static_cast<Frame>(frames), frames);
    energies_[c] = simd::kernels().dot(samples, samples, frames);
    mean_energies_[c] += mean_step * (energies_[c] - mean_energies_[c]);
    total += energies_[c];
    mean_total += mean_energies_[c];
    amplitude_if_alike += std::sqrt(energies_[c]);
  }
  const float mixed = simd::kernels().dot(mono_.data(), mono_.data(), frames);
  incoherence_ = std::clamp(1 - mixed / square(amplitude_if_alike), 0.0F, 1.0F);
  balance_change_ = 0;
  for (std::size_t c = 0; c < energies_.size(); ++c)
    balance_change_ += std::abs(energies_[c] / total - mean_energies_[c] / mean_total) / 2;
}

}  // namespace hpshift
