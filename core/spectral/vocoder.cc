#include "spectral/vocoder.h"

namespace hpshift {

Vocoder::Vocoder(StftShape shape, Format format, bool stretches)
    : stft_(shape, format.channels),
      analyser_(stft_, format, stretches),
      planner_(shape, format.rate),
      synthesiser_(stft_, format) {}

void Vocoder::reset() noexcept {
  analyser_.reset();
  synthesiser_.reset();
}

void Vocoder::render(const SampleQueue& input, Source source, std::span<const Frame> onsets,
                     const Controls& controls, SampleQueue& output) noexcept {
  const std::optional<Analysis> heard = analyser_.analyse(input, source, onsets, controls);
  if (!heard) return synthesiser_.render_silence(controls, output);
  const Plan plan = planner_.decide(*heard, controls);
  synthesiser_.render(*heard, plan, output);
  if (controls.settings.strength > 0) synthesiser_.compare_width(input, source.first, output);
}

}  // namespace hpshift
