// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "support/sample_queue.h"

namespace hpshift {

/// Finds how far a splice should jump, by the similarity of the waveforms that it would join, as in
/// WSOLA (Verhelst and Roelands, 1993). In a vowel that is a whole number of periods, measured just
/// where the splice falls. It needs no pitch, so it also serves a creak and the start of a vowel.
class JumpFinder {
 public:
  /// No jump is longer than this.
  static constexpr double kLongestSeconds = 0.04;
  /// The length of the two pieces of waveform that are compared.
  static constexpr double kComparedSeconds = 0.012;

  struct Jump {
    /// The length of the jump, which is negative if it goes back.
    double frames;
    /// The correlation of the two waveforms, up to 1. A difference in their levels lowers it too.
    float similarity;
  };

  explicit JumpFinder(double rate);

  /// Returns the best jump from `place`, of those from `least` to `most` frames. Those two have the
  /// same sign. It compares what follows either end of the jump or, if the source does not reach so
  /// far, the latest audio that there is.
  Jump find(const SampleQueue& source, Frame place, Frame least, Frame most) noexcept;

 private:
  /// kHere is the waveform at the splice, and kThere the waveform where the jumps land. For each
  /// jump, kCrosses has the product of those two waveforms, and kEnergies the energy of kThere.
  enum Row { kHere, kThere, kCrosses, kEnergies, kScratch, kRows };

  float compare(const float* here, const float* there, std::size_t length, std::size_t jumps);
  Jump best_of(std::size_t jumps, float energy_here);

  /// The coarse search takes one sample in this many, after a low-pass filter.
  std::size_t stride_;
  Floats low_pass_;
  /// How many samples at that low rate are compared.
  std::size_t coarse_length_;
  Frame longest_;
  Planes rows_;
};

}  // namespace hpshift
