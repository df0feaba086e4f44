#include "spectral/vocoder.h"

namespace hpshift {

Vocoder::Vocoder(StftShape shape, Format format, bool stretches)
    : analyser_(shape, format, stretches),
      voice_finder_(PartialFinder::capacity(shape),
                    {.bin_hz = shape.bin_hz(format.rate),
                     .nyquist_hz = format.rate / 2,
                     .hop_seconds = shape.hop_seconds(format.rate)}),
      planner_(shape, format),
      synthesiser_(shape, format) {
  if (stretches) solo_.emplace(shape.hop_seconds(format.rate));
}

void Vocoder::reset() noexcept {
  analyser_.reset();
  voice_finder_.reset();
  if (solo_) solo_->reset();
  synthesiser_.reset();
}

void Vocoder::render(const SampleQueue& input, Source source, std::span<const Onset> onsets,
                     const Controls& controls, SampleQueue& output) noexcept {
  const std::optional<Analysis> heard = analyser_.analyse(input, source, onsets, controls);
  const Voices voices = find_voices(heard, controls.settings);
  if (!heard) return synthesiser_.render_silence(controls, output);
  const Plan plan = planner_.decide(*heard, voices, controls);
  synthesiser_.render(*heard, plan, output);
  if (controls.settings.strength > 0) synthesiser_.compare_width(input, source.first, output);
}

Voices Vocoder::find_voices(const std::optional<Analysis>& heard, const Settings& settings) {
  const Voices found = voice_finder_.find(heard ? heard->evidence : Evidence{}, settings.voices);
  return solo_ ? solo_->judge(found) : found;
}

Findings Vocoder::findings() const noexcept {
  const std::span<const Partial> partials = analyser_.partials();
  const std::size_t voices = std::min(voice_finder_.voices().size(), planner_.voice_hz().size());
  return {.partials = partials,
          .targets = planner_.targets().first(partials.size()),
          .voices = voice_finder_.voices().first(voices),
          .voice_hz = planner_.voice_hz().first(voices)};
}

}  // namespace hpshift
