// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "transform/spectra.h"

namespace hpshift {

/// An IIR Hilbert transformer: two chains of allpass filters whose phases differ by a quarter turn,
/// from 30 Hz to 30 Hz below Nyquist. It has no latency but the group delay of the chains, which
/// change the phase of each frequency and leave its level alone.
///
/// It has two uses:
///
/// - With the same real signal in both parts, the result is the analytic signal.
/// - With any complex signal, re - im of the result is a real signal that holds the positive
///   frequencies at twice their amplitude, and none of the negative ones.
class AllpassPair {
 public:
  /// `block_frames` has to be even.
  AllpassPair(double rate, std::size_t channels, std::size_t block_frames);

  void reset() noexcept;

  /// Filters one block in place: the real parts with the first chain, and the imaginary parts with
  /// the second.
  void process(ComplexPlanes& signal) noexcept;

 private:
  /// The sections are filters in z^-2, so even and odd frames are independent of each other. That
  /// lets eight samples run side by side as a group: two frames, of both chains, in two channels.
  static constexpr std::size_t kGroup = 8;

  /// A group of coefficients for each section.
  Floats coefficients_;
  /// A group of states for each section, for each pair of channels.
  Floats state_;
  /// The block of one pair of channels, rearranged into groups.
  Floats groups_;
  /// For each channel, the second chain's delay of one frame.
  std::vector<float> delayed_;
};

}  // namespace hpshift
