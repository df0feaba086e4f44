#include "spectral/analysis/analyser.h"

namespace hpshift {

Analyser::Analyser(Stft& stft, Format format, bool stretches)
    : stft_(stft),
      bypass_(stft.shape(), format, stft.windows()),
      pools_(stft.shape(), format.rate),
      finder_(stft.shape(), format.rate, stft.windows().unit_power),
      onsets_(stft.shape(), format.rate),
      spectra_(format.channels, stft.shape().bins()),
      last_spectra_(format.channels, stft.shape().bins()),
      hop_earlier_(stretches ? format.channels : 0, stft.shape().bins()) {}

void Analyser::reset() noexcept {
  if (!last_first_) return;
  last_first_.reset();
  spectra_.clear();
  bypass_.reset();
  finder_.reset();
  onsets_.reset();
}

std::optional<Analysis> Analyser::analyse(const SampleQueue& input, Source source,
                                          std::span<const Frame> onsets,
                                          const Controls& controls) noexcept {
  const double energy = stft_.untouched_energy(input, source.nominal);
  if (energy == 0 &&
      (source.first == source.nominal || stft_.untouched_energy(input, source.first) == 0)) {
    reset();
    return std::nullopt;
  }
  const std::span<const float> slip = find_partials(input, source.first, controls);
  const bool exact = controls.is_plain_shift() && controls.settings.tempo == 1 && slip.empty();
  const Peaks peaks = finder_.peaks();
  return Analysis{
      .spectra = spectra_,
      .bypassed = bypass_,
      .peaks = peaks,
      .slip = slip,
      .onset = onsets_.find(exact ? std::span<const Frame>{} : onsets, source.first, peaks),
      .energy = energy,
      .exact = exact};
}

/// Returns their slip.
std::span<const float> Analyser::find_partials(const SampleQueue& input, Frame first,
                                               const Controls& controls) {
  const Settings& settings = controls.settings;
  const Frame earlier = first - static_cast<Frame>(stft_.shape().hop());
  const bool slipped = hop_earlier_.channels() > 0 && last_first_ != earlier;
  const bool continues = last_first_.has_value();
  last_first_ = first;
  if (slipped) {
    stft_.analyse(input, earlier, hop_earlier_);
    bypass_.take(hop_earlier_, settings);
  }
  std::swap(spectra_, last_spectra_);
  stft_.analyse(input, first, spectra_);
  bypass_.take(spectra_, settings);
  finder_.find(spectra_, slipped ? hop_earlier_ : last_spectra_, pools_.find(controls));
  return slipped && continues ? finder_.phase_lead(last_spectra_, hop_earlier_)
                              : std::span<const float>{};
}

}  // namespace hpshift
