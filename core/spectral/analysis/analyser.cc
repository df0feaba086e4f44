// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/analysis/analyser.h"

#include <utility>

namespace hpshift {
namespace {

/// What was there before an onset is taken from a frame that would have held it at this share.
constexpr double kBeforeShare = 1.35;

}  // namespace

Analyser::Analyser(StftShape shape, Format format, bool stretches)
    : stft_(shape, 0),
      bypass_(shape, format, stft_.windows()),
      pools_(shape, format.rate),
      finder_(shape, format.rate, stft_.windows().unit_power),
      rate_(format.rate),
      spectra_(format.channels, shape.bins()),
      last_spectra_(format.channels, shape.bins()),
      hop_earlier_(stretches ? format.channels : 0, shape.bins()) {
  if (!stretches) extractor_.emplace(shape, format);
}

void Analyser::reset() noexcept {
  if (extractor_) extractor_->reset();
  fall_silent();
}

void Analyser::fall_silent() {
  if (!last_first_) return;
  last_first_.reset();
  spectra_.clear();
  bypass_.reset();
  finder_.reset();
}

std::optional<Analysis> Analyser::analyse(const SampleQueue& input, Source source,
                                          std::span<const Onset> onsets,
                                          const Guide& guide) noexcept {
  if (guide.transients == 0) onsets = {};
  std::span<const Attack> attacks;
  if (extractor_)
    attacks = extractor_->extract(input, guide.plain_pitch ? onsets.first(0) : onsets, guide);
  const SampleQueue& rest = extractor_ ? extractor_->rest() : input;

  const double energy = stft_.untouched_energy(rest, source.nominal);
  if (energy == 0 && attacks.empty() &&
      (source.first == source.nominal || stft_.untouched_energy(rest, source.first) == 0)) {
    fall_silent();
    return std::nullopt;
  }
  const std::span<const float> slip = find_partials(rest, source.first, guide);
  const bool exact = guide.plain_shift && guide.keeps_tempo && slip.empty();
  return Analysis{.spectra = spectra_,
                  .scratch = last_spectra_,
                  .bypassed = bypass_,
                  .peaks = finder_.peaks(),
                  .slip = slip,
                  .attacks = attacks,
                  .entry = exact ? std::nullopt : find_entry(onsets, source.first),
                  .energy = energy,
                  .exact = exact};
}

std::optional<Entry> Analyser::find_entry(std::span<const Onset> onsets, Frame first) const {
  const StftShape shape = stft_.shape();
  const auto size = static_cast<double>(shape.size);
  const auto position = [&](const Onset& onset) {
    return static_cast<double>(onset.frame - first);
  };
  const auto matters = [&](const Onset& onset) {
    return !onset.soft && position(onset) >= 0 && position(onset) < size;
  };
  const auto weight = [&](const Onset& onset) {
    if (!matters(onset)) return -1.0F;
    const auto at = static_cast<std::size_t>(position(onset));
    return onset.strength * square(stft_.windows().analysis[at]);
  };
  const auto strongest = std::ranges::max_element(onsets, {}, weight);
  if (strongest == onsets.end() || !matters(*strongest)) return std::nullopt;
  const double start = position(*std::ranges::find_if(onsets, [&](const Onset& onset) {
    return matters(onset) && position(onset) > position(*strongest) - kSameHitSeconds * rate_;
  }));
  const auto hops_ago = static_cast<std::size_t>(
      std::ceil((kBeforeShare * size - start) / static_cast<double>(shape.hop())));
  return Entry{.position = start,
               .background = finder_.power(std::min(hops_ago, shape.overlap)),
               .shares_before = extractor_ ? extractor_->shares_before(strongest->frame)
                                           : std::span<const float>{}};
}

std::span<const float> Analyser::find_partials(const SampleQueue& input, Frame first,
                                               const Guide& guide) {
  const auto hop = static_cast<Frame>(stft_.shape().hop());
  const std::optional<Frame> last_first = std::exchange(last_first_, first);
  const Frame advance = last_first ? first - *last_first : 0;
  const bool slipped = hop_earlier_.channels() > 0 && advance != hop;
  // The last frame tells the frequencies well enough, unless it is much nearer or further.
  const bool needs_earlier = slipped && (advance < hop / 2 || advance > hop * 4 / 3);
  if (needs_earlier) {
    stft_.analyse(input, first - hop, hop_earlier_);
    bypass_.take(hop_earlier_, guide.band);
  }
  std::swap(spectra_, last_spectra_);
  stft_.analyse(input, first, spectra_);
  bypass_.take(spectra_, guide.band);
  finder_.find(spectra_, needs_earlier ? hop_earlier_ : last_spectra_,
               slipped && !needs_earlier ? advance : hop, pools_.find(guide));
  if (!slipped || !last_first) return {};
  return needs_earlier ? finder_.phase_lead(last_spectra_, hop_earlier_)
                       : finder_.turns_in(static_cast<double>(hop - advance) / rate_);
}

}  // namespace hpshift
