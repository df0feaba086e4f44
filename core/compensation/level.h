// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <array>

#include "transform/spectra.h"

/// Holds the output's energy to the input's. Both engines keep books: what was due and has not come
/// out is a debt, which is paid in instalments. A debt beyond their credit is written off, so that
/// a quiet passage does not pay for a loud one.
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

/// Rates a partial from 0, if its amplitude holds, to 1, if it changes like noise.
class Unsteadiness {
 public:
  explicit Unsteadiness(double hop_seconds) : memory_(1 - smoothing(hop_seconds, kSeconds)) {}

  float rate(float power, float last_power, float last_rating) const noexcept {
    const float change = (power - last_power) / (kWholeChange * (power + last_power) + 1e-30F);
    return std::max(std::min(change * change, 1.0F), memory_ * last_rating);
  }

 private:
  /// A change of power by this share of the sum of the two, in one hop, is wholly unsteady.
  static constexpr float kWholeChange = 0.3F;
  /// Without a memory, noise that happens to repeat its power escapes, and the level errs by five
  /// times as much.
  static constexpr double kSeconds = 0.104;

  float memory_;
};

/// For the vocoder. Frames of steady partials overlap-add to their full level, and frames of
/// unsteady ones do not. So only unsteady partials pay, and steady tones are never modulated.
class FrameLevel {
 public:
  void reset() noexcept { *this = {}; }

  void owe(double energy) noexcept;
  void pay(double energy) noexcept { debt_ -= energy; }

  /// The gain g for a layer that adds g^2 own + 2 g shared to the energy, which would clear the
  /// debt. Without it, a stretched hit is up to 4 dB off, since it ends before any instalment.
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

/// For the live engine, whose resonators overshoot by a decibel or two when they chase an unsteady
/// sound. One gain follows the means of what is due and what is made.
class BlockLevel {
 public:
  explicit BlockLevel(double block_seconds);

  void reset() noexcept;
  /// It has nothing left to put right.
  bool rests() const { return std::abs(gain_ - 1) < 1e-4F; }
  void apply(float due_power, Planes& signal) noexcept;

 private:
  float smooth(std::array<float, 2>& poles, float power) const;

  float step_;
  float instalment_;
  float missed_ = 0;
  float debt_ = 0;
  std::array<float, 2> due_{};
  std::array<float, 2> made_{};
  float gain_ = 1;
};

}  // namespace hpshift
