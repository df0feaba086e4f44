// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "compensation/level.h"
#include "spectral/planning/gate_planner.h"

namespace hpshift {

/// The layer of a frame that holds what is new at an onset; see Gate. Its spectra are filled by the
/// synthesis, and it then transforms them back, applies the gate, and overlap-adds the result.
class OnsetLayer {
 public:
  OnsetLayer(StftShape shape, std::size_t channels);

  /// Clears the layer's spectra, and returns them to be filled.
  Spectra& begin_frame() noexcept;

  /// Adds the gated layer to the current frame of `output`, with the gain that balances the level.
  /// Returns the energy that this added.
  double add(const Gate& gate, const FrameLevel& level, Stft& output) noexcept;

 private:
  void shape_window(const Gate& gate, const Floats& synthesis);

  Spectra spectra_;
  Planes frames_;
  Floats window_;
};

}  // namespace hpshift
