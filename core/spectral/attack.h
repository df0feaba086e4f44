#pragma once

#include <span>

#include "spectral/frame_plan.h"
#include "spectral/level_keeper.h"
#include "transform/stft.h"

namespace hpshift {

/// Keeps attacks sharp. While an onset lies in the frame, the notes that rose with it are made
/// twice: only shifted, which keeps their shape in time, and snapped, which smears it. The first is
/// heard until just after the onset and the second from then on. Other notes go on undisturbed.
class Attack {
 public:
  Attack(StftShape shape, std::size_t channels, double rate);

  void reset() noexcept { active_ = false; }

  /// Looks for an onset in the frame that begins at `first`, and marks the notes that rose with it.
  /// Returns true if there are any.
  bool find(std::span<const Frame> onsets, Frame first, const PartialFinder& partials,
            Notes& notes) noexcept;

  /// From the onset, and from the middle of the change-over, to the frame's centre.
  double since_onset_seconds() const { return (half_frames_ - onset_) / rate_; }
  double since_handover_seconds() const {
    return (half_frames_ - handover_ - fade_frames_ / 2) / rate_;
  }

  /// The snapped version would be heard in this frame.
  bool needs_snapped(float amount) const;

  /// Add the two versions to the output, the sharp one first. `amount` is `transients`. Unless the
  /// sharp version is `exact`, it too has spread in time, and is turned down before the onset.
  void add_sharp(Spectra& sharp, float amount, bool exact, Stft& stft, LevelKeeper& level) noexcept;
  /// Between the two: sets the fresh notes' `sustain`.
  void measure_sustain(const FramePlan& plan, float amount, Stft& stft, Spectra& scratch,
                       Notes& notes) noexcept;
  void add_snapped(Spectra& snapped, float amount, Stft& stft, LevelKeeper& level) noexcept;

 private:
  bool mark_fresh(const PartialFinder& partials, Notes& notes);
  void fade(float* window, double start, double length, float before, float after) const;
  double energy(const float* weight) const;

  std::size_t size_;
  double rate_;
  double half_frames_;
  double sharp_frames_;
  double fade_frames_;

  bool active_ = false;
  Frame last_onset_ = 0;
  Frame reference_frame_ = 0;
  double onset_ = 0;  // in frames from the start of this frame
  double handover_ = 0;
  float background_ = 0;  // the fresh notes' amplitude before the onset, as a share of now

  Planes reference_power_;
  Planes group_sums_;
  Planes frames_;
  Floats window_;
};

}  // namespace hpshift
