#pragma once

#include <array>
#include <optional>
#include <vector>

#include "effect/voice.h"
#include "voices/lines.h"

namespace hpshift {

/// Frequencies that may be fundamentals, each with the lines that speak for it.
class Candidates {
 public:
  struct Winner {
    float hz;
    /// The share by which `hz` moves in a hop, which blurs its overtones.
    float spread;
    float score;
  };

  Candidates();

  /// Each of the strongest lines may be harmonic 1, 2, 3 or 4 of a voice. The `last` voices are
  /// candidates too, and are favoured.
  void propose(const Lines& lines, std::span<const Voice> last) noexcept;

  /// Removes the one that explains most of what is still unclaimed, if that is over `least_score`.
  std::optional<Winner> take_best(const Lines& lines, float least_score) noexcept;

 private:
  static constexpr int kHarmonics = 20;

  struct Match {
    std::uint16_t line;
    std::uint16_t harmonic;
    /// From 1 for a line that is exactly in place, to 0.
    float nearness;
    /// What the line's weight counts for.
    float gain;
  };

  struct Candidate {
    float hz = 0;
    float prior = 0;
    /// When it was last looked at.
    float score = HUGE_VALF;
    std::size_t count = 0;
    std::array<Match, kHarmonics> matches{};

    std::span<const Match> found() const { return {matches.data(), count}; }
  };

  void add(float hz, const Lines& lines, std::span<const Voice> last);
  static float completeness(const Candidate& candidate, const Lines& lines);
  static Winner refine(const Candidate& candidate, const Lines& lines);

  std::vector<Candidate> candidates_;
};

}  // namespace hpshift
