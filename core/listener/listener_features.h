// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <span>

#include "listener/listener_input.h"
#include "transform/real_fft.h"
#include "transform/spectra.h"

namespace hpshift {

/// Describes the last 64 ms of sound to the listener's network, by numbers of about unit size. None
/// depends on the level of the recording. A change to any of them needs `scripts/learn listener`.
///
/// They tell a lone voice from company in three ways. A voice has one period in every band. Its
/// harmonics keep moving, while those of instruments stay in place. And it has no sharp attacks.
class ListenerFeatures {
 public:
  static constexpr std::size_t kCount = 64;
  /// The features compare the spectrum with that of up to this many hops ago.
  static constexpr std::size_t kComparedHops = 3;

  ListenerFeatures();

  void reset() noexcept;
  /// To be called once for each hop. The result lasts until the next call.
  std::span<const float> describe(const ListenerInput& input) noexcept;

 private:
  void add(float feature) { features_[0][count_++] = feature; }
  void add_levels();
  void add_steadiness();
  void add_periodicity();
  void add_attacks(const float* hop);

  RealFft fft_;
  Floats window_;
  /// The autocorrelation of the window, by which that of the windowed sound falls with the lag.
  Floats window_correlation_;
  Spectra spectrum_;
  Planes power_;
  Planes scratch_;
  Planes features_;
  std::size_t count_ = 0;

  /// The fine structure is the amplitude of each bin over the mean around it. This is a ring of
  /// the latest hops.
  Planes fine_structures_;
  std::size_t newest_ = 0;
  /// Its recent mean, in which only partials that stay in place stand out.
  Planes lasting_structure_;
  float total_power_ = 0;
  float level_db_ = 0;
  float loudest_db_ = 0;
  float softest_db_ = 0;
  float pitch_octaves_ = 0;
  /// The last hop's greatest energy of slope, and of curvature, in a quarter of a hop.
  std::array<float, 2> sharpness_{};
};

}  // namespace hpshift
