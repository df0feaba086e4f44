// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "spectral/synthesis/layers.h"
#include "spectral/synthesis/rotations.h"
#include "transform/sub_bin.h"

namespace hpshift {

/// Synthesis of fully snapped notes, by inverse-FFT additive synthesis (Rodet and Depalle, 1992).
/// The input's spectra and a plan go in, and one steady sinusoid for each NoteGroup is added to the
/// output's spectra, as eight bins around its frequency.
///
/// The sinusoid has the summed power of the group's partials, and continues its own phase from the
/// last frame. So partials that land on one note cannot cancel, and their jitter does not reach the
/// output. It is also cheaper than shifting each of them.
///
/// Each channel gets its own power. The phase differences between the channels follow the input's
/// cross-spectra, which keeps the stereo image.
class AdditiveSynthesiser {
 public:
  AdditiveSynthesiser(StftShape shape, Format format, const SubBinTaps& taps, float unit_power);

  /// Call this for a frame in which render() is not called. It forgets the sinusoids that were
  /// sounding.
  void skip_frame() noexcept { now_.all.clear(); }

  /// Adds the additive share of every group to `layers`. A new sinusoid starts in phase with the
  /// strongest partial of its group, as `rotations` turns that. A sinusoid that continues keeps its
  /// own phase. For each of those, the result has the rotation that brings the group's strongest
  /// partial into phase with the sinusoid, so that PeakShifter's version of the note can be
  /// crossfaded with it.
  std::span<const Rotation> render(const Analysis& analysis, const Plan& plan,
                                   const Rotations& rotations, Layers& layers) noexcept;

 private:
  static constexpr std::int32_t kNone = -1;

  /// The sinusoid of one note.
  struct Sinusoid {
    double hz = 0;
    /// The weighted power of the group's bins, summed over the channels.
    float power = 0;
    float unsteadiness = 0;
    /// How far the strongest partial has been handed over to additive synthesis, from 0 to 1.
    float additive_share = 0;
    /// A factor for the amplitude, which leaves room for what PeakShifter still plays of the
    /// strongest partial.
    float scale = 1;
    /// The index of the note group, and that of its strongest partial.
    std::uint32_t group = 0;
    std::uint32_t strongest = 0;
    /// The group's bins are those in `runs_` from `first_run` up to, and without, `end_run`.
    std::uint32_t first_run = 0;
    std::uint32_t end_run = 0;
    /// The channel against which the phases of the others are measured.
    std::uint32_t reference = 0;
    /// The index of the sinusoid in the last frame that this one continues, or kNone.
    std::int32_t previous = kNone;
  };

  /// A sinusoid in one channel.
  struct Channel {
    /// The root of the power of the group's bins in this channel.
    float magnitude = 0;
    /// The magnitude with its phase: first relative to the reference channel, and in the end
    /// absolute.
    Complex amplitude{};
    /// The cross-spectrum with the reference channel, averaged over time.
    Complex cross{};
    /// The product of the two magnitudes, averaged likewise. `cross` over this is the complex
    /// coherence.
    float norm = 0;
    /// Positive if this channel leads the reference channel, and negative if it lags.
    float phase_sign = 0;
  };

  /// The sinusoids of one frame.
  struct Sinusoids {
    std::vector<Sinusoid> all;
    /// All channels of the first sinusoid, then those of the second, and so on.
    std::vector<Channel> per_channel;
  };

  /// A phase for each sinusoid, first as a complex number and then in turns.
  struct Phases {
    explicit Phases(std::size_t capacity) : phasors(1, capacity), turns(1, capacity) {}
    ComplexPlanes phasors;
    Planes turns;
  };

  void list_sinusoids(const Analysis& analysis, const Plan& plan);
  void list_weighted_runs(const Analysis& analysis, const Plan& plan, const NoteGroup& group,
                          Sinusoid& sinusoid);
  void find_predecessors(const Plan& plan);
  const Sinusoid& last_sinusoid(const Sinusoid& sinusoid) const;
  const Channel& last_channel(const Sinusoid& sinusoid, std::size_t channel) const;
  void measure_powers(const Spectra& input);
  void measure_cross_spectra(const Analysis& analysis, const Plan& plan);
  void place_channels(float widening);
  void measure_phases(const Analysis& analysis, const Plan& plan);
  void choose_phases(const Plan& plan, const Rotations& rotations);
  void add_to_layers(const Plan& plan, std::size_t s, Layers& layers);

  std::size_t channels_;
  double hop_seconds_;
  double bins_per_hz_;
  /// Turns a magnitude into the amplitude that `taps_` needs to give the same power.
  float bin_amplitude_;
  /// The summed power in the bins of an input sinusoid of amplitude 1.
  float unit_power_;
  /// The share of the averaged cross-spectrum that is kept from one frame to the next.
  float cross_memory_;
  const SubBinTaps& taps_;
  UnsteadinessMeter unsteadiness_;

  Sinusoids now_;
  Sinusoids last_;
  /// The runs of bins that feed the sinusoids. The power of each counts by its weight.
  std::vector<simd::Run> runs_;
  std::vector<float> run_weights_;
  /// The power of each run, with a row for each channel.
  Planes run_powers_;
  /// First the phase that each sinusoid had in the last frame, and then the one that is chosen for
  /// this frame.
  Phases phases_;
  /// The phase that each sinusoid's strongest partial has in the input.
  Phases input_phases_;
  std::vector<Rotation> aligned_rotations_;
};

}  // namespace hpshift
