// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "dsp/glide.h"
#include "engine/guide.h"
#include "engine/partial.h"
#include "engine/voice.h"

namespace hpshift {

/// The pitch quantiser of both engines. The partials of a hop go in, and a Target for each comes
/// out. A partial at frequency f goes to
///
///     g = pitch f + shift,   out = (g + snap (n - g)) m / n
///
/// where n is the note nearest to g, m is the note that lies `steps` from n, and snap is
/// `strength`, or less for noise. This class also applies `glide` and `edges`, and blends in the
/// harmonic targets when notes are kept whole.
class Targets {
 public:
  /// A partial keeps its note until it is past the midpoint to the next by this ratio, which is 9
  /// cents. That stops a partial near the midpoint from warbling between two notes. With much more,
  /// a wrong first choice would stick for good.
  static constexpr double kHysteresisRatio = 1.005212;

  struct Limits {
    double nyquist_hz;
    /// `edges=clamp` holds a partial this far above 0 Hz, or this far below `nyquist_hz`.
    double margin_hz;
    /// The time from one call of assign() to the next while a glide runs.
    double hop_seconds;
  };

  Targets(std::size_t capacity, Limits limits);

  /// Decides the targets of a new hop. `noisiness` has a rating for each partial, from 0 for a tone
  /// to 1 for noise, or is empty if all count as tones.
  void assign(std::span<const Partial> partials, std::span<const float> noisiness,
              const HarmonicTargets& harmonic_targets, const Guide& guide) noexcept;

  /// The targets of the last call, one for each partial.
  std::span<const Target> all() const { return {targets_.data(), count_}; }
  const Target& operator[](std::size_t i) const { return targets_[i]; }

 private:
  /// How far each partial is pulled to its note, from 0 to 1.
  struct SnapAmount {
    double strength;
    /// What `snap-noise` takes off the strength for a partial that is pure noise.
    double noise_reduction;
    std::span<const float> noisiness;

    float noisiness_of(std::size_t i) const { return noisiness.empty() ? 0 : noisiness[i]; }
    double of(std::size_t i) const { return strength - noise_reduction * noisiness_of(i); }
  };

  void assign_one(std::size_t i, const Partial& partial, const SnapAmount& amount,
                  const Guide& guide, int& nearest);
  std::size_t assign_same_note(std::size_t i, std::span<const Partial> partials, SnapAmount amount,
                               const Guide& guide, int note);
  std::size_t assign_unsnapped(std::size_t i, std::span<const Partial> partials, const Guide& guide,
                               int note);
  void apply_harmonic_target(std::size_t i, const Partial& partial,
                             const HarmonicTarget& harmonic_target, const Guide& guide);
  bool cross_edge(double& hz, Edges edges, Target& target) const;

  Limits limits_;
  std::vector<Target> targets_;
  /// The note and the glide of each partial, in this hop and in the one before.
  std::vector<Glide> glides_;
  std::vector<Glide> last_glides_;
  std::size_t count_ = 0;
};

}  // namespace hpshift
