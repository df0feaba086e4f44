// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "spectral/analysis/attack_extractor.h"

namespace hpshift {

/// Puts an attack back into the output, taken through `pitch` and `shift` but not snapped. A few
/// milliseconds have no pitch to speak of, so it moves by whole bins of its short frame.
class AttackShifter {
 public:
  AttackShifter(StftShape shape, Format format);

  /// `common_turns` is the phase of the shift at the centre of the vocoder's frame. Returns the
  /// energy that this added.
  double add(const Attack& attack, const Guide& guide, double common_turns, Stft& output) noexcept;

 private:
  void move(simd::ConstSplit from, double pitch, double shift_bins, double turns);

  Format format_;
  AttackFrame frame_;
  RealFft fft_;
  Spectra moved_;
  /// For each distance in bins, what keeps a bin's phase at the onset as it was.
  std::array<Complex, 8> at_onset_;
};

}  // namespace hpshift
