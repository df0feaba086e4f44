#pragma once

#include <span>
#include <vector>

#include "effect/partial.h"
#include "effect/settings.h"

namespace hpshift {

/// Decides the output frequency of each partial, for every engine:
///
///     g = pitch f + shift,   out = g + snap (nearest_note(g) - g)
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

  /// `noisiness` runs from 0 for a tone to 1 for noise. It may be empty unless needs_noisiness().
  void assign(std::span<const Partial> partials, std::span<const float> noisiness,
              const Controls& controls) noexcept;

  static bool needs_noisiness(const Settings& settings) {
    return settings.strength > 0 && (settings.snap_noise < 1 || settings.glide_ms > 0);
  }

  std::span<const Target> all() const { return {targets_.data(), count_}; }
  const Target& operator[](std::size_t i) const { return targets_[i]; }

 private:
  /// What a partial hands on to its successor.
  struct Memory {
    float note_hz;
    float glide_cents;  // how far from the note it still is
    float glide_step_cents;
  };

  void assign_one(std::size_t i, const Partial& partial, float noisiness, const Controls& controls,
                  int& nearest);
  std::size_t assign_clear_cases(std::size_t i, std::span<const Partial> partials,
                                 const Controls& controls, int note);
  bool cross_edge(double& hz, Edges edges, Target& target) const;
  void glide(Memory& now, const Memory& before, double glide_ms) const;

  Limits limits_;
  std::vector<Target> targets_;
  std::vector<Memory> memory_;
  std::vector<Memory> previous_;
  std::size_t count_ = 0;
};

/// How far partials that share a note are merged into one, so that they add by power. Below the
/// start they are still far enough apart to add by power on their own.
inline float merging(float snap) {
  constexpr float kStart = 0.875F;
  return std::max(0.0F, (snap - kStart) / (1 - kStart));
}

}  // namespace hpshift
