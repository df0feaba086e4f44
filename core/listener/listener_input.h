// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <vector>

#include "dsp/downmix.h"
#include "settings/settings.h"
#include "simd/kernels.h"

namespace hpshift {

/// The listener's front end. A stream of any rate and any channels goes in, 20 ms at a time. What
/// comes out is its last 64 ms in mono at 16 kHz, and two measures of how far its channels differ.
class ListenerInput {
 public:
  /// The sample rate at which the listener works.
  static constexpr double kRate = 16000;
  /// The samples of a hop at that rate, 20 ms.
  static constexpr std::size_t kHop = 320;
  /// The samples of the analysis window, 64 ms.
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
  /// Whether the last hop was under -120 dBFS.
  bool is_silent() const { return is_silent_; }
  /// From 0, if the channels carry one signal, towards 1, if they have nothing in common.
  float incoherence() const { return incoherence_; }
  /// From 0, if the balance of the channels is as it has lately been, to 1, if the sound has moved
  /// wholly to another channel.
  float balance_change() const { return balance_change_; }

 private:
  void compare_channels(const SampleQueue& audio, Frame end);

  /// From 88.2 kHz up, this many frames are averaged into one before resampling. Below, it is 1.
  std::size_t decimation_;
  std::size_t hop_frames_;
  Downmix downmix_;
  simd::SincTaps taps_;
  /// The downmix of a hop at the rate of the stream, with the extra frames that the resampler
  /// reads.
  Floats mono_;
  Planes resampled_;
  SampleQueue window_;

  /// The energy of each channel in this hop.
  std::vector<float> energies_;
  /// The smoothed energy of each channel.
  std::vector<float> mean_energies_;
  bool is_silent_ = true;
  float incoherence_ = 0;
  float balance_change_ = 0;
};

}  // namespace hpshift
