#pragma once

#include <vector>

#include "spectral/planning/plan.h"
#include "spectral/synthesis/rotations.h"

namespace hpshift {

/// Keeps the shape of a voice's waveform. The voice has one phase, and its harmonic h is turned by
/// h times that, which only moves its pulses in time.
///
/// That holds for a voice that sounds alone. Among others a peak may change hands, and then has to
/// keep the rotation that it has.
class VoicePhases {
 public:
  explicit VoicePhases(double hop_seconds);

  /// Moves on by a hop, and brings the rotations of the voices' partials into step.
  void lock(const Analysis& heard, const Plan& plan, Rotations& rotations) noexcept;

  /// A rotation that a harmonic has come to by itself, unless its voice overrules it.
  double locked(Harmonic harmonic, double turns) const {
    const Phase& phase = now_[static_cast<std::size_t>(harmonic.voice)];
    return phase.is_locked ? phase.bias + harmonic.number * phase.turns : turns;
  }

 private:
  struct Phase {
    double turns = 0;
    /// Added to every harmonic: what the plain shift had come to when the voice began.
    double bias = 0;
    double input_hz = 0;
    double distance_hz = 0;
    /// What it gained in this hop beyond `distance_hz`, since that has changed.
    double lag = 0;
    bool is_locked = false;
  };

  /// What a voice's partials have in common.
  struct Members {
    float power = 0;
    float restarted_power = 0;
    float most_power = 0;
    std::size_t strongest = 0;
  };

  Phase advance(std::size_t v, const Members& members, const Analysis& heard, const Plan& plan,
                const Rotations& rotations) const;

  double hop_seconds_;
  std::vector<Phase> now_;
  std::vector<Phase> last_;
};

}  // namespace hpshift
