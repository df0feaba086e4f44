#pragma once

#include "effect/formants.h"
#include "effect/noisiness.h"
#include "effect/targets.h"
#include "spectral/planning/plan.h"

namespace hpshift {

/// The second stage of the vocoder: decides where each partial goes, and how loud it is there.
class Planner {
 public:
  Planner(StftShape shape, double rate);

  Plan decide(const Analysis& heard, const Controls& controls) noexcept;

  std::span<const Target> targets() const { return targets_.all(); }

 private:
  std::span<const float> rate_noisiness(const Peaks& peaks, const Settings& settings);
  std::span<const float> keep_formants(const Peaks& peaks, double amount);
  std::optional<Attack> find_attack(const Analysis& heard);
  double surviving_share(const Analysis& heard) const;

  Noisiness noisiness_;
  Targets targets_;
  Formants formants_;
  Clusters clusters_;
  std::vector<float> gains_;
};

}  // namespace hpshift
