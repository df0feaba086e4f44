// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>

#include "compensation/width.h"
#include "spectral/synthesis/additive_synthesiser.h"
#include "spectral/synthesis/attack_shifter.h"
#include "spectral/synthesis/onset_layer.h"
#include "spectral/synthesis/overlap_splitter.h"
#include "spectral/synthesis/peak_shifter.h"

namespace hpshift {

/// The last stage of the vocoder. The analysis of a frame and its plan go in, and one hop is
/// appended to the output.
///
/// It builds the output's spectra from the overlapping harmonics (OverlapSplitter), the fully
/// snapped notes (AdditiveSynthesiser), all other partials (PeakShifter) and what was bypassed. It
/// transforms them back, overlap-adds them together with the attacks, and runs the controls that
/// keep the level and the stereo width.
class Synthesiser {
 public:
  Synthesiser(StftShape shape, Format format);

  void reset() noexcept;
  void render(const Analysis& analysis, const Plan& plan, SampleQueue& output) noexcept;
  /// Appends a hop for a silent frame. The frames before it still ring out, and the shift's carrier
  /// keeps running.
  void render_silence(const Guide& guide, SampleQueue& output) noexcept;

  /// Feeds the width control with the hop that render() has just appended, and the hop of input
  /// from `first` on.
  void compare_width(const SampleQueue& input, Frame first, const SampleQueue& output) noexcept {
    width_.compare(input, first, output, stft_.shape().hop());
  }

 private:
  void forget_sound();
  void reset_phases(const Plan& plan);
  void advance_remainder(const Analysis& analysis, const Plan& plan);
  void fill_layers(const Analysis& analysis, const Plan& plan, Layers& layers);

  Stft stft_;
  std::shared_ptr<const SubBinTables> taps_;
  /// The phase rotations of the partials on the way to their targets.
  Rotations rotations_;
  /// With `harmonics`, the offsets of the partials' remainders. Its phase of the shift stays at 0,
  /// since that of `rotations_` serves both.
  Rotations remainder_rotations_;
  OverlapSplitter splitter_;
  AdditiveSynthesiser additive_;
  PeakShifter peak_shifter_;
  AttackShifter attacks_;
  FrameLevel level_;
  FrameWidth width_;
  /// The two layers of the frame; see Gate.
  Spectra sustained_;
  OnsetLayer onset_layer_;
};

}  // namespace hpshift
