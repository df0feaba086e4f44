// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <span>

#include "listener/listener_input.h"
#include "transform/real_fft.h"
#include "transform/spectra.h"

namespace hpshift {

/// Computes the input features of the listener's network from the last 64 ms of sound. They are
/// scaled to about unit size, and none depends on the level of the recording. A change to any of
/// them needs new weights from `scripts/learn listener`. In their order, they are:
///
///     17  the level of each band, against the total
///      3  the total level, against the recent loudest, the recent softest and the last hop
///     28  for each of 7 wider bands, 4 measures of how clear and how steady its partials are
///      1  how little the spectrum's fine structure has changed since the last hop
///      7  for each of the wider bands, how well it fits the strongest period
///      4  the clarity of that period, its pitch, and 2 measures of the pitch's movement
///      2  the rise of the treble since the last hop
///      2  how far the channels differ
///
/// They tell a lone voice from a mix in three ways. A voice has one period in every band. Its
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
  /// Appends a feature.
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
  /// How many features of this hop have been appended.
  std::size_t count_ = 0;

  /// The fine structure of the latest hops, as a ring buffer. It is the magnitude spectrum with its
  /// envelope divided out and its local mean taken off, so that only the partials show.
  Planes fine_structures_;
  /// The row of the ring buffer that holds the latest hop.
  std::size_t newest_ = 0;
  /// The fine structure smoothed over time, in which only partials that stay in place stand out.
  Planes mean_structure_;
  /// The power of this hop from 78 Hz to 7.5 kHz.
  float total_power_ = 0;
  /// The same in dB, kept for the next hop.
  float level_db_ = 0;
  /// A peak follower on that level.
  float loudest_db_ = 0;
  /// A follower of that level's minima.
  float softest_db_ = 0;
  /// The last hop's pitch, in octaves above 200 Hz.
  float pitch_octaves_ = 0;
  /// The greatest energy of the first, and of the second difference in a quarter of the last hop.
  std::array<float, 2> treble_energies_{};
};

}  // namespace hpshift
