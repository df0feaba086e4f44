// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>
#include <span>

#include "spectral/analysis/attack_extractor.h"
#include "spectral/analysis/bypass.h"
#include "spectral/analysis/partial_finder.h"

namespace hpshift {

/// Where a frame lies in the input. Both values are the first sample of a window, and they differ
/// only while stretching.
struct FramePosition {
  /// The frame that is analysed. Without stretching it advances by one hop each time.
  Frame first;
  /// Where the frame would lie if it were not aligned with an onset. The output's level is matched
  /// to the input's there.
  Frame nominal;
};

/// The most prominent onset within a frame, and what was sounding before it.
struct FrameOnset {
  /// In samples from the start of the frame.
  double position;
  /// The power of each bin in an earlier frame, which ended before the onset.
  std::span<const float> background;
  /// For each bin of the short attack frame, the power just before the onset over that just after.
  /// It is empty if it was not measured; see AttackExtractor::power_ratios.
  std::span<const float> power_ratios;
};

/// All that Analyser has found in one frame. It points into the analyser, and is valid until the
/// next frame is analysed.
struct Analysis {
  /// The spectrum of each channel, without the attacks and without what `bypassed` holds.
  const Spectra& spectra;
  /// Spectra of the same size, which a later stage may overwrite.
  Spectra& scratch;
  /// DC and the frequencies outside the band, which go into the output as they are.
  const Bypass& bypassed;
  Peaks peaks;
  /// For each partial, the phase in turns that has to be added because the output has advanced by a
  /// hop while the input has advanced by more or less. It is empty if the input advanced by a hop
  /// too.
  std::span<const float> stretch_turns;
  /// The attacks that have been taken out of the input since the last frame.
  std::span<const Attack> attacks;
  /// Nothing if the frame has no onset that needs a gate.
  std::optional<FrameOnset> onset;
  /// The energy that the frame would add to the output if it were left as it is.
  double energy;
  /// Every partial of the frame moves by the same number of Hz. That is exact: it neither smears an
  /// attack nor changes the level.
  bool is_plain_shift;
};

}  // namespace hpshift
