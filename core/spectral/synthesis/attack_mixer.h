#pragma once

#include <span>

#include "spectral/planning/plan.h"
#include "spectral/synthesis/gain_compensation.h"
#include "transform/stft.h"

namespace hpshift {

/// Keeps attacks sharp. While an onset lies in the frame, the fresh clusters are made twice: only
/// shifted, which keeps their shape in time, and snapped, which smears it. This lets the first be
/// heard until just after the onset, and the second from that handover on.
class AttackMixer {
 public:
  AttackMixer(Stft& stft, Format format);

  /// For a frame with an attack. `amount` is `transients`.
  void begin(const Attack& attack, float amount) noexcept;

  /// From the onset, and from the middle of the handover, to the frame's centre.
  double since_onset_seconds() const { return (half_frames_ - attack_.position) / rate_; }
  double since_handover_seconds() const {
    return (half_frames_ - handover_ - fade_frames_ / 2) / rate_;
  }

  /// The snapped version would be heard in this frame.
  bool needs_snapped() const;

  /// Add the two versions to the output, the sharp one first, and return the energy that this
  /// added. Unless the sharp version is `exact`, it too has spread in time, and is turned down
  /// before the onset.
  double add_sharp(Spectra& sharp, bool exact) noexcept;
  /// Between the two: see Layers::sustains.
  std::span<const float> measure_sustains(const Plan& plan, Spectra& scratch) noexcept;
  double add_snapped(Spectra& snapped, const GainCompensation& level) noexcept;

 private:
  void fade(float* window, double start, double length, float before, float after) const;
  double energy(const float* weight) const;

  Stft& stft_;
  std::size_t size_;
  double rate_;
  double half_frames_;
  double fade_frames_;

  Attack attack_{};
  float amount_ = 0;
  double handover_ = 0;  // in frames from the start of the window

  Planes frames_;
  Floats window_;
  std::vector<float> sustains_;
};

}  // namespace hpshift
