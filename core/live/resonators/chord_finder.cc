#include "live/resonators/chord_finder.h"

namespace hpshift {
namespace {

/// The resonators leave the first share of what the period leaves of a chord. The second will do if
/// they hold two strong voices.
constexpr float kMuchBetterFit = 0.05F;
constexpr float kBetterFit = 0.6F;
constexpr float kLeastRoughness = 0.002F;

/// It looks once for this many looks of the resonators, which is every 23 ms.
constexpr std::size_t kBankSearchesEach = 4;

double look_seconds(double block_seconds) {
  return block_seconds * ResonatorBank::kBlocksPerSearch * kBankSearchesEach;
}

}  // namespace

ChordFinder::ChordFinder(double bin_hz, double block_seconds)
    : finder_(ResonatorBank::kCapacity,
              {.bin_hz = bin_hz, .hop_seconds = look_seconds(block_seconds)}),
      tuner_(ResonatorBank::kCapacity, look_seconds(block_seconds), false) {}

void ChordFinder::reset() noexcept {
  finder_.reset();
  tuner_.reset();
  found_ = {};
  claims_ = {};
  bank_searches_ = 0;
}

Courses ChordFinder::follow(const ResonatorBank& bank, double seconds,
                            const Guide& guide) noexcept {
  const std::span<const Partial> partials = bank.partials();
  if (guide.harmonics == 0) {
    if (bank_searches_ > 0) reset();
    return {};
  }
  if (bank.has_searched() && bank_searches_++ % kBankSearchesEach == 0) {
    found_ = finder_.find(partials, guide);
    tuner_.follow(found_, guide);
    std::ranges::copy(found_.claims, claims_.begin());
  } else if (bank.has_searched()) {
    const std::array last = claims_;
    std::ranges::transform(partials, claims_.begin(), [&](const Partial& partial) {
      return partial.previous == Partial::kNew
                 ? Claims{}
                 : last.at(static_cast<std::size_t>(partial.previous));
    });
  }
  found_.all = voices();
  found_.claims = claims_;
  return tuner_.tune(partials, found_, seconds, guide);
}

bool ChordFinder::contradicts(const Period& period, const ResonatorBank& bank) const {
  const float rough = 1 - period.full_clarity;
  const float fit = is_chord(voices()) ? kBetterFit : kMuchBetterFit;
  return rough > kLeastRoughness && mean_power(bank.residual().rows()) < fit * rough * period.power;
}

}  // namespace hpshift
