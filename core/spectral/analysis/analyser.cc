// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/analysis/analyser.h"

#include <utility>

namespace hpshift {
namespace {

/// The background of an onset is read from the latest frame that began at least this many windows
/// before the onset, and so ended well before it. But that frame lies no more than one window
/// before the current one.
constexpr double kBackgroundWindows = 1.35;

}  // namespace

Analyser::Analyser(StftShape shape, Format format, bool stretches)
    : stft_(shape, 0),
      bypass_(shape, format, stft_.windows()),
      merge_planner_(shape, format.rate),
      finder_(shape, format.rate, stft_.windows().unit_power),
      rate_(format.rate),
      spectra_(format.channels, shape.bins()),
      last_spectra_(format.channels, shape.bins()),
      hop_earlier_(stretches ? format.channels : 0, shape.bins()) {
  if (!stretches) extractor_.emplace(shape, format);
}

void Analyser::reset() noexcept {
  if (extractor_) extractor_->reset();
  forget_frames();
}

void Analyser::forget_frames() {
  if (!last_first_) return;
  last_first_.reset();
  spectra_.clear();
  bypass_.reset();
  finder_.reset();
}

std::optional<Analysis> Analyser::analyse(const SampleQueue& input, FramePosition position,
                                          std::span<const Onset> onsets,
                                          const Guide& guide) noexcept {
  if (guide.transients == 0) onsets = {};
  std::span<const Attack> attacks;
  // Attacks are taken out only to keep them from being snapped.
  if (extractor_)
    attacks = extractor_->extract(input, guide.plain_pitch ? onsets.first(0) : onsets, guide);
  const SampleQueue& rest = extractor_ ? extractor_->rest() : input;

  const double energy = stft_.untouched_energy(rest, position.nominal);
  if (energy == 0 && attacks.empty() &&
      (position.first == position.nominal || stft_.untouched_energy(rest, position.first) == 0)) {
    forget_frames();
    return std::nullopt;
  }
  const std::span<const float> stretch_turns = find_partials(rest, position.first, guide);
  const bool is_plain_shift = guide.plain_shift && guide.keeps_tempo && stretch_turns.empty();
  return Analysis{.spectra = spectra_,
                  .scratch = last_spectra_,
                  .bypassed = bypass_,
                  .peaks = finder_.peaks(),
                  .stretch_turns = stretch_turns,
                  .attacks = attacks,
                  .onset = is_plain_shift ? std::nullopt : find_main_onset(onsets, position.first),
                  .energy = energy,
                  .is_plain_shift = is_plain_shift};
}

/// Finds the hard onset that is strongest under the window of the frame that begins at `first`.
std::optional<FrameOnset> Analyser::find_main_onset(std::span<const Onset> onsets,
                                                    Frame first) const {
  const StftShape shape = stft_.shape();
  const auto size = static_cast<double>(shape.size);
  const auto offset = [&](const Onset& onset) { return static_cast<double>(onset.frame - first); };
  const auto is_hard_and_inside = [&](const Onset& onset) {
    return !onset.soft && offset(onset) >= 0 && offset(onset) < size;
  };
  const auto windowed_strength = [&](const Onset& onset) {
    if (!is_hard_and_inside(onset)) return -1.0F;
    const auto at = static_cast<std::size_t>(offset(onset));
    return onset.strength * square(stft_.windows().analysis[at]);
  };
  const auto strongest = std::ranges::max_element(onsets, {}, windowed_strength);
  if (strongest == onsets.end() || !is_hard_and_inside(*strongest)) return std::nullopt;
  // If the hit rose in several steps, it begins at the first of them.
  const double start = offset(*std::ranges::find_if(onsets, [&](const Onset& onset) {
    return is_hard_and_inside(onset) &&
           offset(onset) > offset(*strongest) - kSameHitSeconds * rate_;
  }));
  const auto hops_ago = static_cast<std::size_t>(
      std::ceil((kBackgroundWindows * size - start) / static_cast<double>(shape.hop())));
  return FrameOnset{.position = start,
                    .background = finder_.power(std::min(hops_ago, shape.overlap)),
                    .power_ratios = extractor_ ? extractor_->power_ratios(strongest->frame)
                                               : std::span<const float>{}};
}

/// Transforms the frame that begins at `first`, and finds its partials. Returns what
/// Analysis::stretch_turns describes.
std::span<const float> Analyser::find_partials(const SampleQueue& input, Frame first,
                                               const Guide& guide) {
  const auto hop = static_cast<Frame>(stft_.shape().hop());
  const std::optional<Frame> last_first = std::exchange(last_first_, first);
  const Frame advance = last_first ? first - *last_first : 0;
  const bool is_stretched = hop_earlier_.channels() > 0 && advance != hop;
  // Frequencies are measured by the phase advance since the last frame. That is too inexact if the
  // last frame is very near, and ambiguous if it is far away. Then an extra frame is transformed.
  const bool needs_earlier = is_stretched && (advance < hop / 2 || advance > hop * 4 / 3);
  if (needs_earlier) {
    stft_.analyse(input, first - hop, hop_earlier_);
    bypass_.take(hop_earlier_, guide.band);
  }
  std::swap(spectra_, last_spectra_);
  stft_.analyse(input, first, spectra_);
  bypass_.take(spectra_, guide.band);
  finder_.find(spectra_, needs_earlier ? hop_earlier_ : last_spectra_,
               is_stretched && !needs_earlier ? advance : hop, merge_planner_.plan(guide));
  if (!is_stretched || !last_first) return {};
  return needs_earlier ? finder_.phase_lead(last_spectra_, hop_earlier_)
                       : finder_.turns_in(static_cast<double>(hop - advance) / rate_);
}

}  // namespace hpshift
