// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>

#include "dsp/envelope.h"
#include "engine/guide.h"
#include "engine/partial.h"

namespace hpshift {

/// Keeps or shifts the formants, by a gain for each partial. The partials and their targets go in,
/// and the gains come out.
///
/// Moving the partials takes their spectral envelope along. This class measures the envelope before
/// and after the move, and gives each partial the difference between the envelope that `formants`
/// and `formant-shift` ask for and the one that the move has made, at the frequency where it lands.
/// The gains are then scaled together so that the total power stays the same.
class Formants {
 public:
  Formants(std::size_t capacity, double rate)
      : input_envelope_(rate), moved_envelope_(rate), gains_(capacity) {}

  /// Returns a factor for the amplitude of each partial. The span is valid until the next call.
  std::span<const float> gains(std::span<const Partial> partials, std::span<const Target> targets,
                               const Guide& guide) noexcept;

 private:
  double trace_envelopes(std::span<const Partial> partials, std::span<const Target> targets,
                         const Guide& guide);

  /// The envelope of the partials where they are in the input.
  Envelope input_envelope_;
  /// The envelope of the same partials at their targets, before any gain.
  Envelope moved_envelope_;
  std::vector<float> gains_;
};

}  // namespace hpshift
