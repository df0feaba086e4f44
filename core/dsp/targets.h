// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>
#include <vector>

#include "dsp/glide.h"
#include "engine/guide.h"
#include "engine/partial.h"
#include "engine/voice.h"

namespace hpshift {

/// Decides the output frequency of each partial, for every engine:
///
///     g = pitch f + shift,   out = (g + snap (n - g)) m / n
///
/// where n is the note nearest to g, and m the one that is `steps` from it.
class Targets {
 public:
  /// A partial keeps its note until it is 9 cents past the midpoint to the next. That stops warble;
  /// much more, and a wrong first guess sticks for good.
  static constexpr double kHoldRatio = 1.005212;

  struct Limits {
    double nyquist_hz;
    /// How far inside an edge `edges=clamp` holds a partial.
    double margin_hz;
    double hop_seconds;
  };

  Targets(std::size_t capacity, Limits limits);

  /// `noisiness` runs from 0 for a tone to 1 for noise. It is empty unless the guide rates noise.
  void assign(std::span<const Partial> partials, std::span<const float> noisiness,
              const Courses& courses, const Guide& guide) noexcept;

  std::span<const Target> all() const { return {targets_.data(), count_}; }
  const Target& operator[](std::size_t i) const { return targets_[i]; }

 private:
  /// How far each partial is drawn to its note.
  struct Pull {
    double strength;
    /// What is taken off that for noise.
    double noise_relief;
    std::span<const float> noisiness;

    float noisiness_of(std::size_t i) const { return noisiness.empty() ? 0 : noisiness[i]; }
    double of(std::size_t i) const { return strength - noise_relief * noisiness_of(i); }
  };

  void assign_one(std::size_t i, const Partial& partial, const Pull& pull, const Guide& guide,
                  int& nearest);
  std::size_t assign_clear_cases(std::size_t i, std::span<const Partial> partials, Pull pull,
                                 const Guide& guide, int note);
  std::size_t assign_unsnapped(std::size_t i, std::span<const Partial> partials, const Guide& guide,
                               int note);
  void redirect(std::size_t i, const Partial& partial, const Course& course, const Guide& guide);
  bool cross_edge(double& hz, Edges edges, Target& target) const;

  Limits limits_;
  std::vector<Target> targets_;
  std::vector<Glide> memory_;
  std::vector<Glide> previous_;
  std::size_t count_ = 0;
};

}  // namespace hpshift
