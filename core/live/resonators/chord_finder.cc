#include "live/resonators/chord_finder.h"

#include "voices/solo.h"

namespace hpshift {
namespace {

/// The resonators leave the first share of what the period leaves of a chord. The second will do if
/// they hold two strong voices.
constexpr float kMuchBetterFit = 0.05F;
constexpr float kBetterFit = 0.6F;
constexpr float kLeastRoughness = 0.002F;

/// It looks once for this many looks of the resonators, which is every 23 ms.
constexpr std::size_t kBankSearchesEach = 4;

/// Only what stands out has a resonator.
constexpr float kResonatorProminenceDb = 20;

}  // namespace

ChordFinder::ChordFinder(Format format, double bin_hz, double block_seconds)
    : finder_(
          ResonatorBank::kCapacity,
          {.bin_hz = bin_hz,
           .nyquist_hz = format.rate / 2,
           .hop_seconds = block_seconds * ResonatorBank::kBlocksPerSearch * kBankSearchesEach}) {
  voices_.reserve(kMostVoices);
}

void ChordFinder::reset() noexcept {
  finder_.reset();
  voices_.clear();
  presence_ = 0;
  bank_searches_ = 0;
}

Voices ChordFinder::follow(const ResonatorBank& bank, const Guide& guide) noexcept {
  if (!guide.finds_voices) {
    reset();
  } else if (bank.has_searched() && bank_searches_++ % kBankSearchesEach == 0) {
    search(bank, guide);
  } else {
    if (bank.has_searched()) inherit_owners(bank);
    for (std::size_t v = 0; v < voices_.size(); ++v)
      voices_[v].previous = static_cast<std::int32_t>(v);
  }
  return {.all = voices_,
          .owners = std::span(owners_).first(voices_.empty() ? 0 : bank.partials().size()),
          .presence = presence_};
}

void ChordFinder::search(const ResonatorBank& bank, const Guide& guide) {
  const std::span<const Partial> partials = bank.partials();
  std::array<float, ResonatorBank::kCapacity> hz{};
  std::array<float, ResonatorBank::kCapacity> prominence_db{};
  std::ranges::transform(partials, hz.begin(), [](Partial p) { return static_cast<float>(p.hz); });
  prominence_db.fill(kResonatorProminenceDb);
  const Voices found =
      finder_.find({.partials = partials,
                    .instant_hz = std::span(hz).first(partials.size()),
                    .prominence_db = std::span(prominence_db).first(partials.size())},
                   guide);
  voices_.assign(found.all.begin(), found.all.end());
  owners_.fill({});
  std::ranges::copy(found.owners, owners_.begin());
  presence_ = found.presence;
}

void ChordFinder::inherit_owners(const ResonatorBank& bank) {
  const std::array last = owners_;
  std::ranges::transform(bank.partials(), owners_.begin(), [&](const Partial& partial) {
    return partial.previous == Partial::kNew ? Harmonic{}
                                             : last.at(static_cast<std::size_t>(partial.previous));
  });
}

bool ChordFinder::contradicts(const Period& period, const ResonatorBank& bank) const {
  const float rough = 1 - period.full_clarity;
  const float fit = is_chord(voices_) ? kBetterFit : kMuchBetterFit;
  return rough > kLeastRoughness && mean_power(bank.residual().rows()) < fit * rough * period.power;
}

}  // namespace hpshift
