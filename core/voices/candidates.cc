#include "voices/candidates.h"

#include "effect/settings.h"
#include "support/numbers.h"

namespace hpshift {
namespace {

constexpr std::size_t kSeeds = 12;
constexpr int kMostDivisor = 4;
/// A seed's weight is halved here: high lines are seldom among the first four harmonics.
constexpr float kSeedHz = 2000;

/// Lower voices are found as subharmonics: see Comb::fills_in.
constexpr float kLowestCandidateHz = 55;
constexpr float kHighestCandidateHz = 2100;
constexpr float kSameCandidate = 0.002F;

/// What a candidate gains by going on from a voice of the hop before, which keeps the notes of a
/// chord from changing places.
constexpr float kLoyalty = 1.3F;

/// A line matches a harmonic within a share of its frequency plus a share of a bin.
constexpr float kMatchShare = 0.012F;
constexpr float kMatchBins = 0.45F;

/// Harmonic h of f counts (f + a) / (h f + b), as in Klapuri's salience (2006).
constexpr float kSalienceA = 52;
constexpr float kSalienceB = 320;

/// A harmonic is wholly there if it has this share of the strongest one's weight. The costs of
/// lacking all of the first eight, and the first, keep out the common root of a chord.
constexpr float kPresentShare = 0.15F;
constexpr int kExpectedHarmonics = 8;
constexpr float kGapCost = 0.3F;
constexpr float kNoFundamentalCost = 0.6F;

constexpr int kRefinedHarmonics = 6;

}  // namespace

Candidates::Candidates() {
  candidates_.reserve(kSeeds * kMostDivisor + kMostVoices);
}

void Candidates::propose(const Lines& lines, std::span<const Voice> last) noexcept {
  struct Seed {
    float weight;
    float hz;
  };
  std::array<Seed, kSeeds> seeds{};
  for (const Line& line : lines.all()) {
    const float weight = line.weight / (1 + line.hz / kSeedHz);
    if (weight <= seeds.back().weight) continue;
    std::size_t i = kSeeds - 1;
    for (; i > 0 && seeds[i - 1].weight < weight; --i) seeds[i] = seeds[i - 1];
    seeds[i] = {.weight = weight, .hz = line.hz};
  }
  candidates_.clear();
  for (int divisor = 1; divisor <= kMostDivisor; ++divisor) {
    for (const Seed& seed : seeds) add(seed.hz / static_cast<float>(divisor), lines, last);
  }
  // In speech the first harmonics come and go, and the voice would go with them.
  for (const Voice& voice : last) add(static_cast<float>(voice.hz), lines, last);
}

void Candidates::add(float hz, const Lines& lines, std::span<const Voice> last) {
  const auto is_same = [hz](const Candidate& other) {
    return std::abs(other.hz - hz) < kSameCandidate * hz;
  };
  if (hz < kLowestCandidateHz || hz > kHighestCandidateHz ||
      std::ranges::any_of(candidates_, is_same))
    return;

  Candidate& candidate = candidates_.emplace_back();
  candidate.hz = hz;
  std::size_t count = 0;
  for (int h = 1; h <= kHarmonics && static_cast<float>(h) * hz < lines.top_hz(); ++h) {
    const float place_hz = static_cast<float>(h) * hz;
    const std::size_t line = lines.nearest(place_hz);
    const float reach_hz = kMatchShare * place_hz + kMatchBins * lines.bin_hz();
    const float nearness = 1 - square((lines.all()[line].hz - place_hz) / reach_hz);
    candidate.matches[count] = {.line = static_cast<std::uint16_t>(line),
                                .harmonic = static_cast<std::uint16_t>(h),
                                .nearness = nearness,
                                .gain = nearness * (hz + kSalienceA) / (place_hz + kSalienceB)};
    count += nearness > 0 ? 1 : 0;
  }
  candidate.count = count;
  const bool goes_on =
      std::ranges::any_of(last, [hz](const Voice& voice) { return is_same_pitch(voice.hz, hz); });
  candidate.prior = completeness(candidate, lines) * (goes_on ? kLoyalty : 1);
}

float Candidates::completeness(const Candidate& candidate, const Lines& lines) {
  float strongest = 0;
  for (const Match& match : candidate.found())
    strongest = std::max(strongest, lines.all()[match.line].weight);
  float present = 0;
  float fundamental = 0;
  for (const Match& match : candidate.found()) {
    if (match.harmonic > kExpectedHarmonics) break;
    const float there =
        std::min(1.0F, lines.all()[match.line].weight / (kPresentShare * strongest)) *
        std::min(1.0F, 2 * match.nearness);
    present += there;
    if (match.harmonic == 1) fundamental = there;
  }
  return (1 - kGapCost * (1 - present / kExpectedHarmonics)) *
         (1 - kNoFundamentalCost * (1 - fundamental));
}

std::optional<Candidates::Winner> Candidates::take_best(const Lines& lines,
                                                        float least_score) noexcept {
  Candidate* best = nullptr;
  float best_score = least_score;
  for (Candidate& candidate : candidates_) {
    // Scores only fall as lines are claimed.
    if (candidate.score <= best_score) continue;
    float sum = 0;
    for (const Match& match : candidate.found())
      sum += match.gain * lines.all()[match.line].unclaimed;
    candidate.score = candidate.prior * sum;
    if (candidate.score <= best_score) continue;
    best_score = candidate.score;
    best = &candidate;
  }
  if (best == nullptr) return std::nullopt;
  const Winner winner = refine(*best, lines);
  best->score = 0;
  return winner;
}

Candidates::Winner Candidates::refine(const Candidate& candidate, const Lines& lines) {
  float hz = 0;
  float slope = 0;
  float total = 0;
  for (const Match& match : candidate.found()) {
    if (match.harmonic > kRefinedHarmonics) break;
    const Line& line = lines.all()[match.line];
    const float weight = square(line.unclaimed * match.nearness);
    hz += weight * line.hz;
    slope += weight * static_cast<float>(match.harmonic) * line.slope;
    total += weight * static_cast<float>(match.harmonic);
  }
  return {.hz = total > 0 ? hz / total : candidate.hz,
          .spread = total > 0 ? std::abs(slope / total) : 0,
          .score = candidate.score};
}

}  // namespace hpshift
