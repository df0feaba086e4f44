#include "spectral/vocoder.h"

namespace hpshift {

Vocoder::Vocoder(StftShape shape, Format format, bool stretches)
    : analyser_(shape, format, stretches),
      voice_finder_(PartialFinder::capacity(shape),
                    {.bin_hz = shape.bin_hz(format.rate),
                     .nyquist_hz = format.rate / 2,
                     .hop_seconds = shape.hop_seconds(format.rate)}),
      solo_(1 / shape.bin_hz(format.rate), shape.hop_seconds(format.rate)),
      planner_(shape, format),
      synthesiser_(shape, format) {}

void Vocoder::reset() noexcept {
  analyser_.reset();
  voice_finder_.reset();
  solo_.reset();
  planner_.reset();
  synthesiser_.reset();
}

void Vocoder::render(const SampleQueue& input, Source source, std::span<const Onset> onsets,
                     const Guide& asked, SampleQueue& output) noexcept {
  const Ensemble& ensemble = planner_.ensemble();
  const Guide guide = asked.only_solo && solo_.rests() ? asked.without_voices()
                      : asked.models_notes && ensemble.is_band()
                          ? asked.for_band(ensemble.is_surely_band())
                          : asked;
  const std::optional<Analysis> heard = analyser_.analyse(input, source, onsets, guide);
  const Voices voices = find_voices(heard, guide);
  if (!heard) return synthesiser_.render_silence(guide, output);
  const Plan plan = planner_.decide(*heard, voices, guide);
  synthesiser_.render(*heard, plan, output);
  if (guide.strength > 0) synthesiser_.compare_width(input, source.first, output);
}

Voices Vocoder::find_voices(const std::optional<Analysis>& heard, const Guide& guide) {
  const Voices found = voice_finder_.find(heard ? heard->evidence : Evidence{}, guide);
  return guide.only_solo ? solo_.judge(found, guide) : found;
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
