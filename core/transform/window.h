// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

#include "support/planes.h"

namespace hpshift {

enum class Window { kHann, kHamming, kBlackman };

/// The value of the window, in its periodic form, at a `position` from 0 to 1 across the frame.
double analysis_window(Window window, double position);

/// The window's Fourier transform, `offset` bins from its centre. A rectangular window would give 1
/// at the centre.
double window_lobe(Window window, double offset);

/// The power of the window's highest side lobe that can show as a peak among the bins, as a share
/// of the strongest bin's. A weaker peak near a steady sinusoid may be only that side lobe.
float side_lobe_share(Window window);
/// Such side lobes lie within this many bins of their sinusoid.
inline constexpr int kSideLobeBins = 6;

/// The synthesis window that goes with an analysis window. It is a Hann window, scaled at each
/// position so that the products of the two overlap-add to exactly 1.
double synthesis_window(Window window, std::size_t overlap, double position);

/// The impulse response of a low-pass filter, `offset` frames from its centre. It is a sinc that
/// passes up to `cutoff` times Nyquist, under a Kaiser window that reaches `half_frames` either
/// way.
double windowed_sinc(double offset, double cutoff, double half_frames, double beta);
/// The Kaiser window at `x`, from -1 to 1. A greater `beta` gives lower side lobes.
double kaiser_window(double x, double beta);

/// The windows of one STFT, sampled, and what follows from them.
struct WindowTables {
  WindowTables(std::size_t size, std::size_t overlap, Window window);

  /// Of the energy of the input at sample `n` of the current frame, the share that earlier frames
  /// have not yet added to the output.
  double share_to_come(std::size_t hop, std::size_t n) const;

  Floats analysis;
  /// The synthesis window, with the 1 / size that normalises the inverse transform.
  Floats synthesis;
  /// Overlap-adding an unchanged frame x to those before it raises the energy of the output by the
  /// sum of energy_weights[n] x[n]^2.
  Floats energy_weights;
  /// Bins 0 to 2 of a constant signal, scaled so that bin 0 is 1. All higher bins are zero.
  std::array<float, 3> dc_lobe{};
  /// The summed power in the bins of a sinusoid of amplitude 1.
  float unit_power = 0;
};

}  // namespace hpshift
