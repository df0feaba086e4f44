#include "live/solo/voice_follower.h"

#include <utility>

namespace hpshift {
namespace {

/// A period is that of a voice from this clarity on.
constexpr float kVoicedClarity = 0.8F;
/// From this clarity over the whole band, nothing else sounds. Under the second, something does.
constexpr float kAloneClarity = 0.9F;
constexpr float kRoughClarity = 0.8F;

/// What is softer than this share of the voice, as breath is, says nothing of a solo.
constexpr float kSoftShare = 0.02F;
constexpr double kPowerSeconds = 2;
constexpr float kLeastVoicePower = 1e-9F;

/// A chord has a period too, though a rough one. It gives itself away if the resonators leave only
/// this share of what the period does. The second share will do if they hold two strong voices.
constexpr float kMuchBetterFit = 0.05F;
constexpr float kBetterFit = 0.6F;
constexpr float kLeastRoughness = 0.002F;
constexpr float kChordDominance = 0.1F;

/// Only what stands out has a resonator.
constexpr float kResonatorProminenceDb = 20;

}  // namespace

VoiceFollower::VoiceFollower(Format format, double bin_hz, double block_seconds)
    : rate_(format.rate),
      block_seconds_(block_seconds),
      solo_(Solo::Source::kPeriod, block_seconds),
      finder_(ResonatorBank::kCapacity,
              {.bin_hz = bin_hz,
               .nyquist_hz = format.rate / 2,
               .hop_seconds = block_seconds * ResonatorBank::kBlocksPerSearch}) {
  voices_.reserve(kMostVoices);
}

void VoiceFollower::reset() noexcept {
  finder_.reset();
  presence_ = 0;
  voices_.clear();
  solo_.reset();
  voiced_ = false;
  recent_power_ = 0;
}

Voices VoiceFollower::follow(const Period& period, double frames_ago, const ResonatorBank& bank,
                             const Guide& guide) noexcept {
  if (bank.has_searched()) find_among(bank, guide);
  const bool was_solo = is_solo();
  const bool was_voiced = std::exchange(voiced_, period.power > kLeastVoicePower &&
                                                     (period.overtones || period.is_sine) &&
                                                     period.clarity > kVoicedClarity);
  judge(period, voiced_, guide.most_voices > 1 && is_chord(period, bank));
  if (is_solo()) {
    if (!was_solo || !was_voiced) voices_.clear();
    return lone_voice(period, frames_ago, bank);
  }

  // Between two searches the resonators keep their places, and the voices theirs.
  const std::size_t known = was_solo ? 0 : voices_.size();
  voices_.assign(finder_.voices().begin(), finder_.voices().end());
  for (std::size_t v = 0; v < voices_.size(); ++v) {
    if (!bank.has_searched()) voices_[v].previous = static_cast<std::int32_t>(v);
    if (std::cmp_greater_equal(voices_[v].previous, known)) voices_[v].previous = Voice::kNew;
  }
  return {.all = voices_,
          .owners = std::span(owners_).first(voices_.empty() ? 0 : bank.partials().size()),
          .presence = presence_};
}

void VoiceFollower::find_among(const ResonatorBank& bank, const Guide& guide) {
  const std::span<const Partial> partials =
      bank.partials().first(guide.finds_voices ? bank.partials().size() : 0);
  std::array<float, ResonatorBank::kCapacity> hz{};
  std::array<float, ResonatorBank::kCapacity> prominence_db{};
  std::ranges::transform(partials, hz.begin(), [](Partial p) { return static_cast<float>(p.hz); });
  prominence_db.fill(kResonatorProminenceDb);
  const Voices found =
      finder_.find({.partials = partials,
                    .instant_hz = std::span(hz).first(partials.size()),
                    .prominence_db = std::span(prominence_db).first(partials.size())},
                   guide.most_voices);
  owners_.fill({});
  std::ranges::copy(found.owners, owners_.begin());
  presence_ = found.presence;
}

bool VoiceFollower::is_chord(const Period& period, const ResonatorBank& bank) const {
  const float rough = 1 - period.full_clarity;
  const float unexplained = mean_power(bank.residual()) / (period.power + kLeastVoicePower);
  if (rough < kLeastRoughness || unexplained > kBetterFit * rough) return false;
  if (unexplained < kMuchBetterFit * rough) return true;
  const double hz = rate_ / period.frames;
  const auto is_strong = [](const Voice& voice) { return voice.dominance > kChordDominance; };
  const auto is_other = [&](const Voice& voice) {
    return is_strong(voice) && !is_same_pitch(voice.hz, hz);
  };
  return std::ranges::count_if(finder_.voices(), is_strong) > 1 &&
         std::ranges::any_of(finder_.voices(), is_other);
}

void VoiceFollower::judge(const Period& period, bool voiced, bool chord) {
  recent_power_ =
      std::max(period.power, recent_power_ * (1 - smoothing(block_seconds_, kPowerSeconds)));
  if (period.power < kSoftShare * recent_power_ + kLeastVoicePower) return;
  if (chord) {
    solo_.weigh(Solo::Sign::kChord);
  } else if (voiced && period.full_clarity > kAloneClarity) {
    if (period.overtones) solo_.weigh(Solo::Sign::kLoneVoice);
  } else {
    solo_.weigh(period.full_clarity < kRoughClarity ? Solo::Sign::kNoise : Solo::Sign::kDoubtful);
  }
}

Voices VoiceFollower::lone_voice(const Period& period, double frames_ago,
                                 const ResonatorBank& bank) {
  const bool goes_on = !voices_.empty();
  voices_.clear();
  if (!voiced_) return {.presence = 1};
  const double hz = rate_ / std::clamp(period.at(frames_ago), period.frames * (1 - kSamePitchShare),
                                       period.frames * (1 + kSamePitchShare));
  voices_.push_back({.hz = hz,
                     .power = period.power,
                     .dominance = 1,
                     .overtones = period.overtones,
                     .previous = goes_on ? 0 : Voice::kNew});
  const std::span<const Partial> partials = bank.partials();
  for (std::size_t i = 0; i < partials.size(); ++i) {
    lone_owners_[i] = {
        .voice = 0,
        .number = static_cast<std::int16_t>(std::max(1, nearest_whole(partials[i].hz / hz)))};
  }
  return {.all = voices_, .owners = std::span(lone_owners_).first(partials.size()), .presence = 1};
}

}  // namespace hpshift
