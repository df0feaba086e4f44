// SPDX-License-Identifier: GPL-2.0-or-later

#include "live/resonators/voice_follower.h"

namespace hpshift {
namespace {

/// Voices are found once in this many of the bank's searches for new partials, which is every 23
/// ms.
constexpr std::size_t kSearchesPerVoiceHop = 4;

/// The time from one run of the voice finder to the next.
double voice_hop_seconds(double block_seconds) {
  return block_seconds * ResonatorBank::kBlocksPerSearch * kSearchesPerVoiceHop;
}

}  // namespace

VoiceFollower::VoiceFollower(double bin_hz, double block_seconds)
    : finder_(ResonatorBank::kCapacity,
              {.bin_hz = bin_hz, .hop_seconds = voice_hop_seconds(block_seconds)}),
      tuner_(ResonatorBank::kCapacity, voice_hop_seconds(block_seconds), false) {}

void VoiceFollower::reset() noexcept {
  finder_.reset();
  tuner_.reset();
  found_ = {};
  claims_ = {};
  search_count_ = 0;
}

HarmonicTargets VoiceFollower::follow(const ResonatorBank& bank, double seconds,
                                      const Guide& guide) noexcept {
  const std::span<const Partial> partials = bank.partials();
  if (guide.way != Way::kNotes) {
    if (search_count_ > 0) reset();
    return {};
  }
  if (bank.has_searched() && search_count_++ % kSearchesPerVoiceHop == 0) {
    found_ = finder_.find(partials, guide);
    tuner_.follow(found_, guide);
    std::ranges::copy(found_.attributions, claims_.begin());
  } else if (bank.has_searched()) {
    // The search has reordered the resonators. A new one belongs to no fundamental yet.
    const std::array last = claims_;
    std::ranges::transform(partials, claims_.begin(), [&](const Partial& partial) {
      return partial.previous == Partial::kNew
                 ? Attributions{}
                 : last.at(static_cast<std::size_t>(partial.previous));
    });
  }
  found_.all = voices();
  found_.attributions = claims_;
  return tuner_.tune(partials, found_, seconds, guide);
}

}  // namespace hpshift
