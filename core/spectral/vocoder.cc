// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/vocoder.h"

namespace hpshift {

Vocoder::Vocoder(StftShape shape, Format format, bool stretches)
    : analyser_(shape, format, stretches),
      voice_finder_(
          PartialFinder::capacity(shape),
          {.bin_hz = shape.bin_hz(format.rate), .hop_seconds = shape.hop_seconds(format.rate)}),
      planner_(shape, format),
      synthesiser_(shape, format) {}

void Vocoder::reset() noexcept {
  analyser_.reset();
  voice_finder_.reset();
  planner_.reset();
  synthesiser_.reset();
}

void Vocoder::render(const SampleQueue& input, FramePosition position,
                     std::span<const Onset> onsets, const Guide& guide,
                     SampleQueue& output) noexcept {
  way_ = guide.way;
  const std::optional<Analysis> analysis = analyser_.analyse(input, position, onsets, guide);
  const Voices voices = voice_finder_.find(analyser_.partials(), guide);
  if (!analysis) return synthesiser_.render_silence(guide, output);
  const Plan plan = planner_.decide(*analysis, voices, guide);
  synthesiser_.render(*analysis, plan, output);
  // Only snapping changes the stereo width, so it is not measured otherwise.
  if (guide.strength > 0) synthesiser_.compare_width(input, position.first, output);
}

Findings Vocoder::findings() const noexcept {
  const std::span<const Partial> partials = analyser_.partials();
  const std::size_t voices = std::min(voice_finder_.voices().size(), planner_.voice_hz().size());
  return {.has_partials = true,
          .partials = partials,
          .targets = planner_.targets().first(partials.size()),
          .voices = voice_finder_.voices().first(voices),
          .voice_hz = planner_.voice_hz().first(voices),
          .way = way_};
}

}  // namespace hpshift
