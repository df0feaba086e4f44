// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "settings/band.h"
#include "support/sample_queue.h"

namespace hpshift {

/// Extracts the band between `band-low` and `band-high` for the live engine. The input goes in, and
/// the band comes out, `delay_frames` late.
///
/// It is a linear-phase FIR filter, designed as a sinc under a Kaiser window. So the input, delayed
/// alike, minus the band is exactly what lies outside the band. The delay that the live mode can
/// spare, 8 ms, makes each transition 270 Hz wide. When the band changes, the outputs of the old
/// and the new filter are crossfaded.
class BandSplitter {
 public:
  BandSplitter(double rate, std::size_t delay_frames);

  /// The length of the filter, padded to whole vectors. It reads up to this far before a block.
  static std::size_t history(std::size_t delay_frames) {
    return whole_vectors(2 * delay_frames + 1);
  }

  void reset() noexcept { designed_ = false; }

  /// Filters the block at the end of `input`. `in_band` gives the length of the block.
  void process(const SampleQueue& input, const Band& band, Planes& in_band) noexcept;

 private:
  void design(const Band& band);
  void add_high_pass(double edge_hz, float sign);

  double rate_;
  std::size_t delay_frames_;
  std::size_t fade_frames_;
  /// Half of the Kaiser window, from the centre outwards.
  Floats window_;
  /// The taps in the order of the samples that they weigh, oldest first. The padding comes first.
  Floats taps_;
  /// The filter that is being faded out.
  Floats old_taps_;
  /// The frames that are left of that crossfade.
  std::size_t fade_left_ = 0;
  bool designed_ = false;
  /// The band that `taps_` was designed for.
  Band band_;
};

}  // namespace hpshift
