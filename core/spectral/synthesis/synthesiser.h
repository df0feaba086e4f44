// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>

#include "compensation/width.h"
#include "spectral/synthesis/attack_shifter.h"
#include "spectral/synthesis/gated_layer.h"
#include "spectral/synthesis/mover.h"
#include "spectral/synthesis/overlap_splitter.h"
#include "spectral/synthesis/stamper.h"

namespace hpshift {

/// The last stage of the vocoder: carries out a plan, and appends a hop to the output.
class Synthesiser {
 public:
  Synthesiser(StftShape shape, Format format);

  void reset() noexcept;
  void render(const Analysis& heard, const Plan& plan, SampleQueue& output) noexcept;
  void render_silence(const Guide& guide, SampleQueue& output) noexcept;

  /// Holds the hop that render() has appended against the input from `first`.
  void compare_width(const SampleQueue& input, Frame first, const SampleQueue& output) noexcept {
    width_.compare(input, first, output, stft_.shape().hop());
  }

 private:
  void fall_silent();
  void restart(const Plan& plan);
  void advance_common(const Analysis& heard, const Plan& plan);
  void draw(const Analysis& heard, const Plan& plan, Layers& layers);

  Stft stft_;
  std::shared_ptr<const SubBinTables> taps_;
  Rotations rotations_;
  /// Those of the shares that go the common way of whole notes.
  Rotations common_rotations_;
  OverlapSplitter splitter_;
  Stamper stamper_;
  Mover mover_;
  AttackShifter attacks_;
  FrameLevel level_;
  FrameWidth width_;
  Spectra held_;
  GatedLayer fresh_;
};

}  // namespace hpshift
