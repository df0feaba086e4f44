// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>
#include <vector>

#include "dsp/shift_phase.h"
#include "engine/guide.h"
#include "support/ramp.h"
#include "transform/allpass_pair.h"
#include "transform/spectra.h"

namespace hpshift {

/// A frequency shifter by single-sideband modulation (the phasing method). It has two halves, so
/// that the analytic signal between them can be worked on.
///
/// make_analytic() takes the DC out of the input, and runs the rest through a Hilbert transformer.
/// shift() multiplies by a complex carrier, removes or reflects what has crossed 0 Hz or Nyquist,
/// and adds the DC back unshifted.
class SidebandShifter {
 public:
  SidebandShifter(Format format, std::size_t block_frames);

  void reset() noexcept;
  /// Makes the analytic signal of one block, and keeps the block's DC for shift().
  void make_analytic(const Planes& input, ComplexPlanes& signal) noexcept;
  /// Shifts the block by `guide.shift_hz`, and makes it real. It overwrites `signal` as it works.
  void shift(ComplexPlanes& signal, const Guide& guide, Planes& output) noexcept;

 private:
  /// The states of four one-pole low-pass filters in series. The input minus the first is free of
  /// DC, and the last holds the DC and next to nothing else.
  using DcFilter = std::array<double, 4>;

  double remove_dc(const float* input, double& pole, float* output) const;
  void make_carrier(double hz, bool may_return_to_zero);

  double rate_;
  std::size_t block_frames_;
  /// The coefficient of a DC filter that runs once for each frame.
  double dc_step_;
  /// The coefficient of one that runs once for each block.
  double dc_block_step_;
  AllpassPair input_hilbert_;
  /// Tells positive from negative frequencies after the modulation.
  AllpassPair output_hilbert_;
  std::vector<DcFilter> dc_filters_;
  /// The DC of the current block, at each frame.
  Planes dc_;

  bool started_ = false;
  /// The phase of the carrier.
  ShiftPhase phase_;
  /// The frequency of the carrier, on its way to `shift`.
  double smoothed_hz_ = 0;
  /// The gain of the output Hilbert transformer's real branch. It depends on `edges`.
  Ramp in_phase_gain_;
  /// The gain of its imaginary branch, which is subtracted.
  Ramp quadrature_gain_;
  /// Scratch: first the carrier's phase at each frame, and then the two gains.
  Planes curves_;
  ComplexPlanes carrier_;
};

}  // namespace hpshift
