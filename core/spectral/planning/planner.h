// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "dsp/formants.h"
#include "dsp/noisiness.h"
#include "dsp/targets.h"
#include "spectral/planning/plan.h"
#include "voices/voice_tuner.h"

namespace hpshift {

/// Decides where each partial goes, and how loud it is there.
class Planner {
 public:
  Planner(StftShape shape, Format format);

  void reset() noexcept { tuner_.reset(); }
  Plan decide(const Analysis& heard, const Voices& found, const Guide& guide) noexcept;

  std::span<const Target> targets() const { return targets_.all(); }
  std::span<const double> voice_hz() const { return tuner_.output_hz(); }

 private:
  std::span<const float> rate_noisiness(const Peaks& peaks, bool is_needed);
  double surviving_share(const Analysis& heard) const;

  SpectralFloor floor_;
  Noisiness noisiness_;
  Targets targets_;
  double hop_seconds_;
  VoiceTuner tuner_;
  Formants formants_;
  Clusters clusters_;
  GatePlanner gate_;
};

}  // namespace hpshift
