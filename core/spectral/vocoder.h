#pragma once

#include "spectral/analysis/analyser.h"
#include "spectral/planning/planner.h"
#include "spectral/synthesis/synthesiser.h"

namespace hpshift {

/// The phase-locked vocoder: makes one hop of output from one frame of input.
class Vocoder {
 public:
  Vocoder(StftShape shape, Format format, bool stretches);
  Vocoder(const Vocoder&) = delete;
  Vocoder& operator=(const Vocoder&) = delete;

  void reset() noexcept;
  void render(const SampleQueue& input, Source source, std::span<const Frame> onsets,
              const Controls& controls, SampleQueue& output) noexcept;

  std::span<const Partial> partials() const { return analyser_.partials(); }
  std::span<const Target> targets() const { return planner_.targets().first(partials().size()); }

 private:
  Stft stft_;
  Analyser analyser_;
  Planner planner_;
  Synthesiser synthesiser_;
};

}  // namespace hpshift
