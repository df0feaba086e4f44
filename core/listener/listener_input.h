// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <vector>

#include "dsp/downmix.h"
#include "settings/settings.h"
#include "simd/kernels.h"

namespace hpshift {

/// Prepares a stream for the listener, 20 ms at a time: it mixes the channels, resamples them to
/// 16 kHz, and keeps the last 64 ms. Before the mix, it measures how far the channels differ.
class ListenerInput {
 public:
  static constexpr double kRate = 16000;
  static constexpr std::size_t kHop = 320;
  static constexpr std::size_t kWindow = 1024;
  static constexpr double kHopSeconds = kHop / kRate;

  explicit ListenerInput(Format format);

  void reset() noexcept;
  /// The length of a hop at the rate of the stream.
  std::size_t hop_frames() const { return hop_frames_; }
  /// Takes in the hop of `audio` that ends at `end`. It reads less than two hops back from there.
  void take(const SampleQueue& audio, Frame end) noexcept;

  /// The last kWindow samples.
  const float* window() const { return window_.at(0, window_.begin(), kWindow); }
  /// The hop holds nothing that could be heard.
  bool is_silent() const { return is_silent_; }
  /// From 0, if the channels carry one signal, towards 1, if they have nothing in common.
  float incoherence() const { return incoherence_; }
  /// From 0, if the balance of the channels is as it has lately been, to 1, if the sound has moved
  /// wholly to another channel.
  float balance_change() const { return balance_change_; }

 private:
  void compare_channels(const SampleQueue& audio, Frame end);

  /// At high rates, this many frames are averaged into one before resampling.
  std::size_t stride_;
  std::size_t hop_frames_;
  Downmix downmix_;
  simd::SincTaps taps_;
  Floats mono_;
  Planes resampled_;
  SampleQueue window_;

  /// For each channel: its energy in this hop, and the recent mean of that.
  std::vector<float> energies_;
  std::vector<float> mean_energies_;
  bool is_silent_ = true;
  float incoherence_ = 0;
  float balance_change_ = 0;
};

}  // namespace hpshift
