// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "settings/band.h"
#include "support/sample_queue.h"

namespace hpshift {

/// Filters out the band that the live engine works on. The filter has linear phase, so the input,
/// delayed alike, minus the band is exactly what lies outside. That takes delay: as much as the
/// live mode can spare, which makes each edge 270 Hz wide.
class BandSplitter {
 public:
  BandSplitter(double rate, std::size_t delay_frames);

  /// How far before a block it reads.
  static std::size_t history(std::size_t delay_frames) {
    return whole_vectors(2 * delay_frames + 1);
  }

  void reset() noexcept { designed_ = false; }

  /// Filters the block at the end of `input`.
  void process(const SampleQueue& input, const Band& band, Planes& inside) noexcept;

 private:
  void design(const Band& band);
  void add_high_pass(double edge_hz, float sign);

  double rate_;
  std::size_t delay_frames_;
  std::size_t fade_frames_;
  Floats window_;  // from the centre outwards
  Floats taps_;
  Floats old_taps_;
  std::size_t fade_left_ = 0;
  bool designed_ = false;
  Band band_;
};

}  // namespace hpshift
