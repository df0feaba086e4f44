// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>

#include "dsp/envelope.h"
#include "engine/guide.h"
#include "engine/partial.h"

namespace hpshift {

/// The gains that give partials, where they land, the envelope that `formants` and `formant-shift`
/// ask for. They leave the power as it was.
class Formants {
 public:
  Formants(std::size_t capacity, double rate) : before_(rate), after_(rate), gains_(capacity) {}

  /// An amplitude for each partial.
  std::span<const float> gains(std::span<const Partial> partials, std::span<const Target> targets,
                               const Guide& guide) noexcept;

 private:
  double trace(std::span<const Partial> partials, std::span<const Target> targets,
               const Guide& guide);

  Envelope before_;
  Envelope after_;
  std::vector<float> gains_;
};

}  // namespace hpshift
