#pragma once

#include <vector>

#include "effect/glide.h"
#include "effect/guide.h"
#include "effect/voice.h"

namespace hpshift {

/// Decides the output frequency of each voice's fundamental f, for every engine. With c a centre
/// that lies between f and its recent mean, as `vibrato` says:
///
///     g = pitch c + shift,   out = (g + strength (nearest_note(g) - g)) f / c
class VoiceTuner {
 public:
  VoiceTuner();

  /// Returns a frequency for each voice: 0 if the shift leaves it no pitch. `hop_seconds` have
  /// passed since the last call.
  std::span<const double> tune(std::span<const Voice> voices, double hop_seconds,
                               const Guide& guide) noexcept;

  std::span<const double> output_hz() const { return output_hz_; }

 private:
  /// What a voice hands on to its successor.
  struct Memory {
    Glide glide{};
    double mean_octaves = 0;
    /// The weight behind the mean, and how long ago it started.
    double weight = 0;
    double age_seconds = 0;
  };

  static void follow_mean(const Voice& voice, double hop_seconds, Memory& memory);
  static double tune_one(const Voice& voice, double hop_seconds, const Guide& guide,
                         Memory& memory);

  std::vector<Memory> memory_;
  std::vector<Memory> last_memory_;
  std::vector<double> output_hz_;
};

}  // namespace hpshift
