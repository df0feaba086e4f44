// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "dsp/formants.h"
#include "dsp/noisiness.h"
#include "dsp/targets.h"
#include "spectral/planning/plan.h"
#include "voices/voice_tuner.h"

namespace hpshift {

/// The third stage of the vocoder. The analysis of a frame and its voices go in, and a Plan comes
/// out: where each partial goes, how loud it is there, and whether it has to wait for an onset. It
/// changes no audio.
class Planner {
 public:
  Planner(StftShape shape, Format format);

  void reset() noexcept { tuner_.reset(); }
  Plan decide(const Analysis& analysis, const Voices& found, const Guide& guide) noexcept;

  /// Where the partials of the last frame went.
  std::span<const Target> targets() const { return targets_.all(); }
  /// Where the fundamentals of its voices went.
  std::span<const double> voice_hz() const { return tuner_.output_hz(); }

 private:
  double surviving_share(const Analysis& analysis) const;

  Noisiness noisiness_;
  Targets targets_;
  double hop_seconds_;
  VoiceTuner tuner_;
  Formants formants_;
  NoteGroups groups_;
  GatePlanner gate_;
};

}  // namespace hpshift
