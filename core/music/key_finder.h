#pragma once

#include <array>
#include <optional>

#include "music/scale.h"
#include "support/numbers.h"

namespace hpshift {

/// Estimates the key of what is playing, major or minor, from the steady partials that it is shown.
class KeyFinder {
 public:
  /// Forgets the evidence. The key stands until there is enough for another.
  void start_afresh() noexcept;

  /// Counts a partial in the current step. `semitones` is its distance from any C.
  void hear(double semitones, float amplitude) noexcept;

  /// Ends a step that stands for this much time.
  void finish_step(double seconds) noexcept;

  std::optional<Key> key() const { return key_; }

  /// From 0 to 1: how well the evidence fits the key, and how much there is of it.
  double confidence() const { return confidence_; }

 private:
  using Chroma = std::array<double, 12>;

  void decide(double seconds);

  Chroma step_{};
  double step_weight_ = 0;
  double step_in_tune_ = 0;
  Complex step_tuning_;

  Complex tuning_;  // the mean of the partials' positions between semitones, as phasors
  double detuning_semitones_ = 0;
  Complex own_pitch_{1};  // that, as a phasor

  double in_tune_ = 0;
  Chroma chroma_{};
  double heard_seconds_ = 0;
  double doubt_seconds_ = 0;
  double confidence_ = 0;
  std::optional<Key> key_;
};

}  // namespace hpshift
