#pragma once

#include <vector>

#include "spectral/synthesis/layers.h"
#include "spectral/synthesis/voice_phases.h"
#include "transform/sub_bin.h"

namespace hpshift {

/// Draws the harmonics that have been lifted out of shared peaks. Each keeps a rotation of its own
/// from frame to frame, since it may have no partial to inherit one from.
class LiftedDrawer {
 public:
  LiftedDrawer(StftShape shape, double rate, const SubBinTaps& taps);

  /// Returns the rotations that bring the partials which they own into step with them.
  std::span<const Rotation> draw(const Plan& plan, const VoicePhases& phases,
                                 const Rotations& rotations, Layers& layers) noexcept;

 private:
  struct Drawn {
    Harmonic harmonic;
    double distance_hz;
    double turns;
  };

  double rotation(const Lifted& lifted, const Plan& plan, const VoicePhases& phases,
                  const Rotations& rotations) const;

  double hop_seconds_;
  double bin_hz_;
  const SubBinTaps& taps_;
  std::vector<Drawn> now_;
  std::vector<Drawn> last_;
  std::vector<Rotation> owned_;
};

}  // namespace hpshift
