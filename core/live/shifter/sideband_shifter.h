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

/// A single-sideband frequency shifter, in two halves so that the analytic signal between them can
/// be worked on. DC passes it by.
class SidebandShifter {
 public:
  SidebandShifter(Format format, std::size_t block_frames);

  void reset() noexcept;
  void make_analytic(const Planes& input, ComplexPlanes& signal) noexcept;
  /// Spoils `signal`.
  void shift(ComplexPlanes& signal, const Guide& guide, Planes& output) noexcept;

 private:
  /// A chain of low-pass poles. The input minus the first has no DC; the last has nothing else.
  using DcFilter = std::array<double, 4>;

  double remove_dc(const float* input, double& pole, float* output) const;
  void make_carrier(double hz, bool may_home);

  double rate_;
  std::size_t block_frames_;
  double dc_step_;
  double dc_block_step_;
  AllpassPair analytic_;
  AllpassPair one_sided_;
  std::vector<DcFilter> dc_filters_;
  Planes dc_;

  bool started_ = false;
  ShiftPhase phase_;
  double bent_hz_ = 0;
  Ramp in_phase_;
  Ramp quadrature_;
  Planes curves_;
  ComplexPlanes carrier_;
};

}  // namespace hpshift
