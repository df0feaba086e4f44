// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "compensation/level.h"
#include "compensation/width.h"
#include "dsp/formants.h"
#include "dsp/noisiness.h"
#include "dsp/targets.h"
#include "engine/engine.h"
#include "live/residual_resampler.h"
#include "live/resonators/resynthesiser.h"
#include "live/resonators/voice_follower.h"
#include "support/ramp.h"

namespace hpshift {

/// Applies `pitch`, the snapping to notes and the formant controls in the live engine. A block of
/// the analytic signal goes in. It comes out with each partial at its target less `shift`, which
/// the single-sideband shifter adds afterwards.
///
/// The method is analysis and resynthesis with a model of sinusoids plus a residual:
///
/// 1. ResonatorBank splits the block into sinusoids and a residual.
/// 2. Targets chooses a frequency for each sinusoid, with VoiceFollower if `harmonics` is set.
/// 3. Resynthesiser plays the sinusoids at those frequencies.
/// 4. ResidualResampler transposes the residual by `pitch`. The residual is never snapped.
/// 5. Two slow gains restore the stereo width and the level of the input.
///
/// A plain shift needs none of this. The resonators are then bypassed, and do not run.
class Snapper {
 public:
  Snapper(Format format, std::size_t block_frames, std::size_t window_frames);

  void reset() noexcept;

  /// Works on one block, in place.
  void process(const Guide& guide, ComplexPlanes& signal) noexcept;

  Findings findings() const noexcept;

 private:
  /// The resolution of the analysis in frequency and in time.
  struct Resolution {
    double bin_hz;
    double block_seconds;
  };

  Snapper(Format format, std::size_t block_frames, std::size_t window_frames,
          Resolution resolution);
  void stop_tracking();
  void track_partials(const Guide& guide, const ComplexPlanes& signal, float power);
  void choose_targets(const Guide& guide);
  void play(const Guide& guide, ComplexPlanes& signal);
  void play_partials(const Guide& guide, ComplexPlanes& output);
  float dropped_power() const;

  double block_seconds_;
  ResonatorBank bank_;
  /// The spectrum of the input, from which `noisiness_` tells sinusoids from noise.
  RecentSpectrum spectrum_;
  Noisiness noisiness_;
  VoiceFollower voices_;
  Targets targets_;
  Formants formants_;
  Resynthesiser resynthesiser_;
  ResidualResampler residual_resampler_;
  BlockWidth width_;
  BlockLevel level_;

  /// The guide for which the targets were last chosen.
  std::optional<Guide> guide_of_targets_;
  double seconds_since_targets_ = 0;
  /// Whether the resynthesiser has been given the latest targets.
  bool has_sent_targets_ = false;

  /// Whether a block has been processed since the last reset.
  bool started_ = false;
  /// Whether the resonators are running.
  bool is_tracking_ = false;
  Way way_ = Way::kShift;
  /// The crossfade around the resonators: 0 while they are heard, and 1 while they are bypassed.
  Ramp bypass_;
  /// The value of that crossfade at each frame of the block.
  Planes bypass_curve_;
  /// The sinusoids at their targets. It is used only during the crossfade.
  ComplexPlanes resynthesis_;
};

}  // namespace hpshift
