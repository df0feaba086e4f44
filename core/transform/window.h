// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

#include "support/planes.h"

namespace hpshift {

enum class Window { kHann, kHamming, kBlackman };

/// The periodic window at `position`, from 0 to 1 across the frame.
double analysis_window(Window window, double position);

/// What a bin holds of a steady sinusoid that is `offset` bins away, over what it would with no
/// window and no offset.
double window_lobe(Window window, double offset);

/// The power, over that of the strongest bin, up to which a steady sinusoid has peaks beside its
/// own. They lie within kSideLobeBins of it.
float side_lobe_share(Window window);
inline constexpr int kSideLobeBins = 6;

/// A Hann window, scaled so that its products with the analysis window overlap-add to exactly 1.
double synthesis_window(Window window, std::size_t overlap, double position);

/// A sinc that passes up to `cutoff` times half the rate, `offset` frames from its centre, under a
/// Kaiser window that reaches `half_frames` either way.
double windowed_sinc(double offset, double cutoff, double half_frames, double beta);
/// That window at `x`, from -1 to 1.
double kaiser_window(double x, double beta);

/// The windows of one framing, sampled.
struct WindowTables {
  WindowTables(std::size_t size, std::size_t overlap, Window window);

  /// The share of the energy at frame `n` of the window that earlier frames have not yet added.
  double share_to_come(std::size_t hop, std::size_t n) const;

  Floats analysis;
  /// Includes the 1 / size of the inverse transform.
  Floats synthesis;
  /// Adding an untouched frame x to the overlap-add raises its energy by the sum of growth x^2.
  Floats growth;
  /// Bins 0 to 2 of a constant signal, where bin 0 is 1. The others are zero.
  std::array<float, 3> dc_lobe{};
  /// The summed power in the bins of a sinusoid of amplitude 1.
  float unit_power = 0;
};

}  // namespace hpshift
