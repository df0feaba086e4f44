// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/guide.h"
#include "solo/splicer.h"
#include "transform/spectra.h"

namespace hpshift {

/// Applies `pitch` to the residual, which is what the resonators do not explain: attacks and noise.
/// A block of the analytic residual goes in, and comes out transposed.
///
/// This is a delay-line pitch shifter. Splicer reads the recent past faster or slower than it
/// arrives, and crossfades to another place when it has drifted too far.
class ResidualResampler {
 public:
  ResidualResampler(Format format, std::size_t block_frames);

  void reset() noexcept { is_running_ = false; }
  /// Whether it is idle, and leaves the signal as it is.
  bool rests() const { return !is_running_; }

  /// Transposes one block, in place.
  void play(ComplexPlanes& residual, const Guide& guide) noexcept;

 private:
  /// The delay line, with a row for the real and for the imaginary part of each channel.
  SampleQueue history_;
  Splicer splicer_;
  bool is_running_ = false;
};

}  // namespace hpshift
