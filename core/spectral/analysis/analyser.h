// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "spectral/analysis/analysis.h"
#include "spectral/analysis/pools.h"

namespace hpshift {

/// The first stage of the vocoder: finds what a frame of input holds.
class Analyser {
 public:
  Analyser(StftShape shape, Format format, bool stretches);

  void reset() noexcept;

  /// Nothing if the frame is silent.
  std::optional<Analysis> analyse(const SampleQueue& input, Source source,
                                  std::span<const Onset> onsets, const Guide& guide) noexcept;

  std::span<const Partial> partials() const { return finder_.peaks().partials; }

 private:
  void fall_silent();
  std::optional<Entry> find_entry(std::span<const Onset> onsets, Frame first) const;
  std::span<const float> find_partials(const SampleQueue& input, Frame first, const Guide& guide);

  Stft stft_;
  Bypass bypass_;
  Pools pools_;
  PartialFinder finder_;
  std::optional<AttackExtractor> extractor_;  // unless stretching
  double rate_;

  std::optional<Frame> last_first_;
  Spectra spectra_;
  Spectra last_spectra_;
  Spectra hop_earlier_;  // only when stretching
};

}  // namespace hpshift
