// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/engine.h"
#include "spectral/analysis/analyser.h"
#include "spectral/planning/planner.h"
#include "spectral/synthesis/synthesiser.h"
#include "voices/voice_finder.h"

namespace hpshift {

/// The phase vocoder of the windowed modes. One frame of input goes in, and one hop of output comes
/// out.
///
/// It works on spectral peaks and not on single bins, after Laroche and Dolson (1999), in four
/// stages. Each reads the guide and the results of the stages before it:
///
/// - Analyser finds the partials and the attacks of the frame.
/// - VoiceFinder finds the notes that the partials are harmonics of, if `harmonics` asks for that.
/// - Planner decides where each partial goes.
/// - Synthesiser builds the output spectrum, and overlap-adds it.
///
/// In the comments of this folder a *frame* is one window of the short-time Fourier transform. The
/// type Frame, and names that end in `_frames`, count samples of each channel, as in the rest of
/// the core.
class Vocoder {
 public:
  /// `stretches` says that the frames may advance through the input by more or less than a hop.
  Vocoder(StftShape shape, Format format, bool stretches);

  void reset() noexcept;
  /// Analyses the frame of `input` at `position`, and appends one hop to `output`. `onsets` are
  /// those of the recent input, in ascending order.
  void render(const SampleQueue& input, FramePosition position, std::span<const Onset> onsets,
              const Guide& guide, SampleQueue& output) noexcept;

  /// The partials and voices of the last frame, and where they went.
  Findings findings() const noexcept;

 private:
  Analyser analyser_;
  VoiceFinder voice_finder_;
  Planner planner_;
  Synthesiser synthesiser_;
  Way way_ = Way::kShift;
};

}  // namespace hpshift
