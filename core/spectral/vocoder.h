#pragma once

#include "effect/engine.h"
#include "spectral/analysis/analyser.h"
#include "spectral/planning/planner.h"
#include "spectral/synthesis/synthesiser.h"
#include "voices/solo_detector.h"
#include "voices/voice_finder.h"

namespace hpshift {

/// The phase-locked vocoder: makes one hop of output from one frame of input.
class Vocoder {
 public:
  Vocoder(StftShape shape, Format format, bool stretches);

  void reset() noexcept;
  void render(const SampleQueue& input, Source source, std::span<const Onset> onsets,
              const Controls& controls, SampleQueue& output) noexcept;

  Findings findings() const noexcept;

  /// When stretching: `harmonics` should be on for the next hop.
  bool wants_voices() const { return solo_->wants_voices(); }

 private:
  Voices find_voices(const std::optional<Analysis>& heard, const Settings& settings);

  Analyser analyser_;
  VoiceFinder voice_finder_;
  std::optional<SoloDetector> solo_;  // only when stretching
  Planner planner_;
  Synthesiser synthesiser_;
};

}  // namespace hpshift
