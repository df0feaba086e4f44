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
#include "live/resonators/chord_finder.h"
#include "live/resonators/detuner.h"
#include "support/ramp.h"

namespace hpshift {

/// All that the live engine does to the analytic signal before it is shifted. Resonators follow the
/// partials and are played at their targets. What they leave, such as an attack, is resampled for
/// `pitch` alone. For a plain shift none of that is needed, and the signal passes as it is.
class Snapper {
 public:
  Snapper(Format format, std::size_t block_frames, std::size_t window_frames);

  void reset() noexcept;

  void process(const Guide& guide, ComplexPlanes& signal) noexcept;

  Findings findings() const noexcept;

 private:
  struct Steps {
    double bin_hz;
    double block_seconds;
  };

  Snapper(Format format, std::size_t block_frames, std::size_t window_frames, Steps steps);
  void stop_listening();
  void listen(const Guide& guide, const ComplexPlanes& signal, float power);
  void decide(const Guide& guide);
  std::span<const float> noisiness(bool is_needed);
  void play(const Guide& guide, ComplexPlanes& signal);
  void play_partials(const Guide& guide, ComplexPlanes& output);
  float dropped_power() const;

  double block_seconds_;
  ResonatorBank bank_;
  RecentSpectrum spectrum_;
  SpectralFloor floor_;
  Noisiness noisiness_;
  ChordFinder chords_;
  Targets targets_;
  Formants formants_;
  Detuner detuner_;
  ResidualResampler residual_;
  BlockWidth width_;
  BlockLevel level_;

  /// What the targets were last decided for, and how long ago.
  std::optional<Guide> decided_for_;
  double undecided_seconds_ = 0;
  /// The detuner has those targets.
  bool is_aimed_ = false;

  bool started_ = false;
  bool listens_ = false;
  Way way_ = Way::kShift;
  /// The share of the output that is the signal as it came in.
  Ramp passed_;
  Planes passed_curve_;
  ComplexPlanes tones_;
};

}  // namespace hpshift
