// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "spectral/analysis/analysis.h"
#include "spectral/analysis/merge_planner.h"

namespace hpshift {

/// The first stage of the vocoder. A frame of input goes in, and an Analysis comes out.
///
/// It takes the attacks out of the input, transforms what is left, sets aside DC and the
/// frequencies outside the band, and finds the partials in the rest.
class Analyser {
 public:
  /// If the vocoder `stretches`, the frames may lie anywhere, and attacks are left in them.
  Analyser(StftShape shape, Format format, bool stretches);

  void reset() noexcept;

  /// Analyses the frame at `position`. Returns nothing if it is silent.
  std::optional<Analysis> analyse(const SampleQueue& input, FramePosition position,
                                  std::span<const Onset> onsets, const Guide& guide) noexcept;

  /// The partials of the last frame. There are none after a silent one.
  std::span<const Partial> partials() const { return finder_.peaks().partials; }

 private:
  void forget_frames();
  std::optional<FrameOnset> find_main_onset(std::span<const Onset> onsets, Frame first) const;
  std::span<const float> find_partials(const SampleQueue& input, Frame first, const Guide& guide);

  Stft stft_;
  Bypass bypass_;
  MergePlanner merge_planner_;
  PartialFinder finder_;
  /// Absent when stretching, since StretchEngine keeps attacks sharp by where it puts the frames.
  std::optional<AttackExtractor> extractor_;
  double rate_;

  /// Where the last frame began, unless it was silent.
  std::optional<Frame> last_first_;
  Spectra spectra_;
  Spectra last_spectra_;
  /// Only when stretching: an extra frame, one hop before the current one, for measuring
  /// frequencies.
  Spectra hop_earlier_;
};

}  // namespace hpshift
