// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/resonators/chord_finder.h"

namespace hpshift {
namespace {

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
  if (guide.way != Way::kNotes) {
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

}  // namespace hpshift
