// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "spectral/analysis/attack_extractor.h"

namespace hpshift {

/// Puts an extracted attack back into the output. The attack's short spectra go in, and the attack
/// is added to the overlap-add in the time domain, transposed by `pitch` and moved by `shift`, but
/// not snapped.
///
/// A few milliseconds have no pitch to speak of, so each bin is simply copied from the nearest
/// whole bin of its source.
class AttackShifter {
 public:
  AttackShifter(StftShape shape, Format format);

  /// Adds the attack to the current frame of `output`, and returns the energy that this added.
  /// `shift_turns` is the phase of the shift's carrier at the centre of that frame.
  double add(const Attack& attack, const Guide& guide, double shift_turns, Stft& output) noexcept;

 private:
  void remap_bins(simd::ConstSplit from, double pitch, double shift_bins, double turns);

  Format format_;
  AttackFrame frame_;
  RealFft fft_;
  Spectra shifted_;
  /// For a bin that moves by d bins, element d modulo 8 is the rotation that keeps its phase at the
  /// onset, so that the attack stays in its place. They repeat after 8 since the onset lies an
  /// eighth into the frame.
  std::array<Complex, 8> onset_phasors_;
};

}  // namespace hpshift
