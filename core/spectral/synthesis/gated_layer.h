// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "compensation/level.h"
#include "spectral/planning/gate_planner.h"

namespace hpshift {

/// The fresh layer of a frame, and its way through the gate into the output.
class GatedLayer {
 public:
  GatedLayer(StftShape shape, std::size_t channels);

  /// Returns it cleared, to be drawn in.
  Spectra& open() noexcept;

  /// Adds it to the output, as loud as keeps the level. Returns the energy that this added.
  double add(const Gate& gate, const FrameLevel& level, Stft& output) noexcept;

 private:
  void shape_window(const Gate& gate, const Floats& synthesis);

  Spectra spectra_;
  Planes frames_;
  Floats window_;
};

}  // namespace hpshift
