// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/guide.h"
#include "solo/splicer.h"
#include "transform/spectra.h"

namespace hpshift {

/// Changes the pitch of what the resonators leave, such as attacks and noise, by resampling.
class ResidualResampler {
 public:
  ResidualResampler(Format format, std::size_t block_frames);

  void reset() noexcept { is_running_ = false; }
  /// It leaves the signal as it is.
  bool rests() const { return !is_running_; }

  /// Works on one block, in place.
  void play(ComplexPlanes& residual, const Guide& guide) noexcept;

 private:
  SampleQueue history_;
  Splicer splicer_;
  bool is_running_ = false;
};

}  // namespace hpshift
