#include "voices/ownership.h"

#include "effect/guide.h"
#include "support/numbers.h"

namespace hpshift {
namespace {

/// A bid halves at a share of the frequency plus a share of a bin.
constexpr float kBidShare = 0.003F;
constexpr float kBidBins = 0.2F;

/// Nothing under this share of the fundamental goes with a voice, or a high one would take the
/// bass.
constexpr float kLowestShare = 0.5F;

/// A clear tone, within 30 dB of a voice and this many times that far from its harmonic or beyond
/// the last, is no part of it. Vibrato makes side bands up to this many bins away.
constexpr float kStrangerDb = 15;
constexpr float kStrangerShare = 1e-3F;
constexpr float kStrangerWidths = 4;
constexpr float kSidebandBins = 6;

/// Harmonics up to this number overlap if they lie within this many bins.
constexpr int kOverlapHarmonics = 24;
constexpr float kOverlapBins = 6;

using HarmonicSet = std::uint32_t;

float width_hz(float hz, float bin_hz) {
  return kBidShare * hz + kBidBins * bin_hz;
}

template <class Visit>
void for_each_close_pair(const Lines& lines, std::span<const Comb> combs, Visit visit) {
  const auto last_of = [](const Comb& comb) { return std::min(kOverlapHarmonics, comb.top() + 1); };
  const auto harmonic = [](std::size_t voice, int number) {
    return Harmonic{static_cast<std::int16_t>(voice), static_cast<std::int16_t>(number)};
  };
  const float within_hz = kOverlapBins * lines.bin_hz();
  for (std::size_t b = 1; b < combs.size(); ++b) {
    for (int of_b = 1; of_b <= last_of(combs[b]); ++of_b) {
      const double hz = combs[b].voice.harmonic_hz(of_b);
      if (hz + within_hz >= lines.top_hz()) break;
      for (std::size_t a = 0; a < b; ++a) {
        const int of_a = nearest_whole(hz / combs[a].voice.hz);
        if (of_a >= 1 && of_a <= last_of(combs[a]) &&
            std::abs(combs[a].voice.harmonic_hz(of_a) - hz) < within_hz)
          visit(harmonic(a, of_a), harmonic(b, of_b));
      }
    }
  }
}

/// The weight of a harmonic, going by its neighbours that are not `crowded`, on a falling slope.
float expected_weight(const Comb& comb, int number, HarmonicSet crowded, float otherwise) {
  float sum = 0;
  float count = 0;
  for (const int other : {number - 2, number - 1, number + 1, number + 2}) {
    if (other < 1 || (crowded >> other & 1) != 0) continue;
    sum += comb.weight(other) * std::sqrt(static_cast<float>(other) / static_cast<float>(number));
    ++count;
  }
  return count > 0 ? sum / count : otherwise;
}

}  // namespace

Ownership::Ownership(std::size_t capacity)
    : owners_(capacity), bids_(capacity), bidders_(capacity), numbers_(capacity) {
  overlaps_.reserve(Overlap::kMost);
}

std::span<const Harmonic> Ownership::assign(const Evidence& evidence, std::span<const Comb> combs,
                                            float bin_hz) noexcept {
  const std::size_t count = evidence.partials.size();
  std::fill_n(bids_.begin(), count, 0.0F);
  for (std::size_t v = 0; v < combs.size(); ++v) bid(evidence, combs[v], v, bin_hz);

  for (std::size_t i = 0; i < count; ++i) {
    owners_[i] = {};
    if (bids_[i] == 0) continue;
    const Harmonic owner{static_cast<std::int16_t>(bidders_[i]),
                         static_cast<std::int16_t>(numbers_[i])};
    const Comb& comb = combs[static_cast<std::size_t>(owner.voice)];
    const float hz = evidence.instant_hz[i];
    const bool astray =
        owner.number > comb.top() + 1 ||
        std::abs(hz - comb.voice.harmonic_hz(owner.number)) >
            std::max(kStrangerWidths * width_hz(hz, bin_hz), kSidebandBins * bin_hz);
    const bool stranger = astray && evidence.prominence_db[i] > kStrangerDb &&
                          evidence.partials[i].power > kStrangerShare * comb.voice.power;
    if (!stranger) owners_[i] = owner;
  }
  return {owners_.data(), count};
}

/// A voice bids its score, less for higher harmonics and for partials that are out of place.
void Ownership::bid(const Evidence& evidence, const Comb& comb, std::size_t voice, float bin_hz) {
  const auto fundamental_hz = static_cast<float>(comb.voice.hz);
  const auto index_of = [&](float hz) {
    return static_cast<std::size_t>(
        std::ranges::partition_point(evidence.instant_hz, [hz](float each) { return each < hz; }) -
        evidence.instant_hz.begin());
  };
  const std::size_t end = index_of(comb.reach_hz);
  const float stiffness = comb.voice.stiffness;
  const float score = comb.score;
  const float width_share = width_hz(1, 0);
  const float least_width = width_hz(0, bin_hz) / fundamental_hz;
  const float* instant_hz = evidence.instant_hz.data();
  float* bids = bids_.data();
  float* bidders = bidders_.data();
  float* numbers = numbers_.data();
  for (std::size_t i = index_of(kLowestShare * fundamental_hz); i < end; ++i) {
    const float multiple = instant_hz[i] / fundamental_hz;
    // Voice::multiple, backwards.
    const float place =
        stiffness == 0
            ? multiple
            : multiple * std::sqrt(2 / (1 + std::sqrt(1 + 4 * stiffness * multiple * multiple)));
    const auto number = static_cast<float>(std::max(1, nearest_whole(place)));
    const float widths = (place - number) / (width_share * multiple + least_width);
    const float bid = score / (number * (1 + widths * widths));
    const bool wins = bid > bids[i];
    bidders[i] = wins ? static_cast<float>(voice) : bidders[i];
    numbers[i] = wins ? number : numbers[i];
    bids[i] = wins ? bid : bids[i];
  }
}

std::span<const Overlap> Ownership::find_overlaps(const Lines& lines,
                                                  std::span<const Comb> combs) noexcept {
  std::array<HarmonicSet, kMostVoices> crowded{};
  std::array<HarmonicSet, kMostVoices> paired{};
  const auto voice = [](Harmonic harmonic) { return static_cast<std::size_t>(harmonic.voice); };
  const auto bit = [](Harmonic harmonic) { return HarmonicSet{1} << harmonic.number; };
  const auto has_line = [&](Harmonic harmonic) {
    return combs[voice(harmonic)].line(harmonic.number) != nullptr;
  };

  overlaps_.clear();
  for_each_close_pair(lines, combs, [&](Harmonic a, Harmonic b) {
    crowded[voice(a)] |= bit(a);
    crowded[voice(b)] |= bit(b);
    const bool taken = (paired[voice(a)] & bit(a)) != 0 || (paired[voice(b)] & bit(b)) != 0;
    if (taken || !(has_line(a) || has_line(b)) || overlaps_.size() == Overlap::kMost) return;
    paired[voice(a)] |= bit(a);
    paired[voice(b)] |= bit(b);
    overlaps_.push_back({{Overlap::Side{.harmonic = a}, Overlap::Side{.harmonic = b}}});
  });

  for (Overlap& overlap : overlaps_) {
    for (Overlap::Side& side : overlap.sides) {
      const Comb& comb = combs[voice(side.harmonic)];
      const int number = side.harmonic.number;
      const Line& line =
          lines.all()[lines.nearest(static_cast<float>(comb.voice.harmonic_hz(number)))];
      const float weight =
          expected_weight(comb, number, crowded[voice(side.harmonic)], line.weight);
      side.partial = line.partial;
      // Less than the power, which is the fourth: neighbours are only a rough guide.
      side.expected = weight * weight * weight + 1e-20F;
    }
  }
  return overlaps_;
}

}  // namespace hpshift
