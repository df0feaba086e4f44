// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/engine.h"
#include "spectral/analysis/analyser.h"
#include "spectral/planning/planner.h"
#include "spectral/synthesis/synthesiser.h"
#include "voices/voice_finder.h"

namespace hpshift {

/// The phase-locked vocoder: makes one hop of output from one frame of input.
class Vocoder {
 public:
  Vocoder(StftShape shape, Format format, bool stretches);

  void reset() noexcept;
  void render(const SampleQueue& input, Source source, std::span<const Onset> onsets,
              const Guide& guide, SampleQueue& output) noexcept;

  Findings findings() const noexcept;

 private:
  Analyser analyser_;
  VoiceFinder voice_finder_;
  Planner planner_;
  Synthesiser synthesiser_;
  Way way_ = Way::kShift;
};

}  // namespace hpshift
