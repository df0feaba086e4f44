#pragma once

#include <algorithm>

namespace hpshift {

/// The power of a frame's partials, and how much of it is unsteady.
struct PowerTally {
  float all = 0;
  float unsteady = 0;

  void count(float power, float unsteadiness) noexcept {
    all += power;
    unsteady += power * unsteadiness;
  }
};

/// Keeps the output's energy equal to the input's, by book-keeping rather than by following.
///
/// Frames of steady partials overlap-add to their full level; frames of unsteady ones do not. Each
/// frame's due is known from the input, and what it really added from the overlap-add. The
/// difference is a debt, and only unsteady partials pay it: steady tones are never modulated.
class FrameLevel {
 public:
  /// From 0 for a partial whose amplitude holds to 1 for one that changes like noise.
  static float unsteadiness(float power, float last_power, float last_unsteadiness) noexcept {
    // A change of power by this share of the sum of the two, in one hop, is wholly unsteady.
    constexpr float kUnsteadyChange = 0.3F;
    constexpr float kUnsteadyMemory = 0.8F;
    const float change = (power - last_power) / (kUnsteadyChange * (power + last_power) + 1e-30F);
    return std::max(std::min(change * change, 1.0F), kUnsteadyMemory * last_unsteadiness);
  }

  void reset() noexcept { *this = {}; }

  void owe(double energy) noexcept;
  void pay(double energy) noexcept { debt_ -= energy; }

  /// The gain g for a layer that adds g^2 own + 2 g shared to the energy, which would clear the
  /// debt. It stays near 1.
  float settling_gain(double own, double shared) const noexcept;

  /// Sets the make-up for the next frame, as a share of what was `due` for this one.
  void finish_frame(double due, PowerTally drawn) noexcept;

  /// What a wholly unsteady partial's amplitude should gain in the next frame.
  float make_up() const { return make_up_; }

 private:
  double debt_ = 0;
  double recent_due_ = 0;
  float make_up_ = 0;
};

}  // namespace hpshift
