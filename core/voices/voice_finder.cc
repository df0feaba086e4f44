// SPDX-License-Identifier: GPL-2.0-or-later

#include "voices/voice_finder.h"

#include <functional>
#include <numeric>

#include "simd/kernels.h"

namespace hpshift {
namespace {

/// A smaller share is no vote.
constexpr float kLeastVoteShare = 0.05F;

/// In an ensemble, a note name with less than this share of the last seconds is taken for the
/// overtones of others. Without that, a piece in minor would be heard to have major thirds, and be
/// changed.
constexpr float kUnusedShare = 0.009F;
constexpr double kUsageSeconds = 5;

/// Votes are counted in cells, and follow a voice that lies this near.
constexpr int kCellsPerSemitone = 4;
constexpr double kFollowSemitones = 0.6;
/// A voice needs this share of the strongest voice's votes.
constexpr float kLeastSupport = 0.06F;
/// A voice needs this share of all the power.
constexpr float kLeastDominance = 0.008F;
/// The squares of the shares in a voice's votes have to add up to this.
constexpr float kLeastCertainty = 0.75F;

/// A vote this near to the median of a voice's votes refines its pitch.
constexpr double kRefiningSemitones = 0.01;
/// A vote this near to the median counts as an exact harmonic.
constexpr double kExactSemitones = 0.04;
/// In a voice's roughness, no vote counts as further from the median than this.
constexpr double kRoughestSemitones = 0.2;
constexpr float kLikelyShare = 0.3F;

/// The doubt about a voice grows as its harmonics disagree, and with the crowding.
constexpr float kDoubtPerRoughness = 2;
constexpr float kDoubtPerCrowding = 2;
constexpr float kLeastDoubt = 0.02F;
constexpr float kMostDoubt = 0.4F;
/// In an ensemble only a lead is believed at all. That has this share of the power, and is no bass.
constexpr float kLeadDominance = 0.25F;
constexpr double kLowestLeadHz = 100;
constexpr float kLeadDoubt = 0.6F;

/// A voice with this share of the power takes every unclaimed partial, from an octave under it up.
constexpr float kAloneDominance = 0.7F;
/// A voice takes those partials only while the crowding is no more than this.
constexpr float kAloneCrowding = 0.05F;

/// Presence builds up over this long, so that a stray voice in noise has none.
constexpr double kPresenceRiseSeconds = 0.12;
/// It fades over this long, if it has not become complete.
constexpr double kPresenceFallSeconds = 1;
/// Once complete, it fades over this long. In a wall of distorted guitars a voice is found only now
/// and then, and without presence the whole mix would be snapped as noise.
constexpr double kCompletePresenceFallSeconds = 6;

}  // namespace

VoiceFinder::VoiceFinder(std::size_t capacity, Resolution resolution)
    : hop_seconds_(resolution.hop_seconds), network_(capacity, resolution), crowd_(hop_seconds_) {
  for (std::size_t h = 1; h < harmonic_semitones_.size(); ++h)
    harmonic_semitones_[h] = semitones_in(static_cast<double>(h));
  votes_.reserve(Surroundings::kMostPicked * static_cast<std::size_t>(1 / kLeastVoteShare));
  followers_.reserve(votes_.capacity());
  voices_.reserve(kMostVoices);
  claims_.reserve(capacity);
}

void VoiceFinder::reset() noexcept {
  network_.reset();
  usage_ = {};
  crowd_.reset();
  voices_.clear();
  presence_ = 0;
  was_present_ = false;
}

Voices VoiceFinder::find(std::span<const Partial> partials, const Guide& guide) noexcept {
  voices_.clear();
  if (guide.way != Way::kNotes) return {};
  collect_votes(partials);
  doubt_rare_names();
  const Crowd::Sample sample = elect(partials, guide.most_voices);
  if (!voices_.empty()) crowd_.judge(sample);
  settle_claims(partials);

  const double fall_seconds = was_present_ ? kCompletePresenceFallSeconds : kPresenceFallSeconds;
  presence_ = voices_.empty() ? approach(presence_, 0.0, hop_seconds_ / fall_seconds)
                              : approach(presence_, 1.0, hop_seconds_ / kPresenceRiseSeconds);
  was_present_ = presence_ == 1 || (was_present_ && presence_ > 0);
  return {.all = voices_,
          .claims = claims_,
          .presence = static_cast<float>(smoothstep(0.5 + 2.5 * (presence_ - 0.5))),
          .detuning = crowd_.detuning()};
}

void VoiceFinder::collect_votes(std::span<const Partial> partials) {
  const Network::Answers answers = network_.hear(partials);
  const double detuning = crowd_.detuning().value_or(0);
  votes_.clear();
  for (std::size_t a = 0; a < answers.partials.size(); ++a) {
    const Partial& partial = partials[answers.partials[a]];
    const double semitones = 69 + semitones_in(partial.hz / 440);
    const float weight = std::sqrt(std::sqrt(partial.power));
    for (std::size_t h = 1; h < harmonic_semitones_.size(); ++h) {
      const float share = answers.shares[a][h];
      if (share <= kLeastVoteShare) continue;
      const double fundamental = semitones - harmonic_semitones_[h];
      if (fundamental < 1 || fundamental > Claim::kFirstVoice - 2) continue;
      const auto semitone = static_cast<std::uint32_t>(nearest_whole(fundamental - detuning));
      votes_.push_back({.semitones = fundamental,
                        .partial = answers.partials[a],
                        .claim = {.fundamental = semitone, .share = share},
                        .power = share * partial.power,
                        .weight = share * weight});
    }
  }
}

void VoiceFinder::doubt_rare_names() {
  std::array<float, 12> now{};
  for (const Vote& vote : votes_)
    now[vote.claim.fundamental % 12] += square(vote.weight) * vote.claim.share;
  const float total = std::reduce(now.begin(), now.end(), 1e-30F);
  const float step = smoothing(hop_seconds_, kUsageSeconds);
  for (std::size_t n = 0; n < now.size(); ++n)
    usage_[n] += step * (square(now[n] / total) - usage_[n]);
  if (!crowd_.detuning()) return;
  const float unused = kUnusedShare * std::reduce(usage_.begin(), usage_.end(), 1e-30F);
  for (Vote& vote : votes_) {
    const float kept = smoothstep(usage_[vote.claim.fundamental % 12] / unused);
    for (float* part : {&vote.claim.share, &vote.power, &vote.weight}) *part *= kept;
  }
}

Crowd::Sample VoiceFinder::elect(std::span<const Partial> partials, std::size_t most_voices) {
  Crowd::Sample sample;
  std::array<float, Claim::kFirstVoice * kCellsPerSemitone> support{};
  for (const Vote& vote : votes_) {
    sample.all += vote.weight;
    if (vote.claim.share > 0.5F) crowd_.vote(vote.semitones, vote.weight);
    float* cell = support.data() + nearest_whole(vote.semitones * kCellsPerSemitone);
    for (int d = -2; d <= 2; ++d) cell[d] += vote.weight * (1 - static_cast<float>(d * d) / 6);
  }
  const float all_power = std::transform_reduce(partials.begin(), partials.end(), 1e-30F,
                                                std::plus{}, std::mem_fn(&Partial::power));

  const float least = kLeastSupport * simd::kernels().peak(support.data(), support.size());
  while (voices_.size() < most_voices) {
    const int best = simd::kernels().strongest_bin({0, support.size()}, support.data());
    if (support[static_cast<std::size_t>(best)] <= least) break;
    std::fill(support.begin() + std::max(best - 3, 0), support.begin() + best + 4, 0.0F);

    followers_.clear();
    float certainty = 0;
    float power = 0;
    for (Vote& vote : votes_) {
      if (std::abs(vote.semitones - 1.0 / kCellsPerSemitone * best) > kFollowSemitones ||
          vote.claim.fundamental >= Claim::kFirstVoice)
        continue;
      followers_.push_back(&vote);
      certainty += square(vote.claim.share);
      power += vote.power;
    }
    if (certainty >= kLeastCertainty && power >= kLeastDominance * all_power)
      voices_.push_back(measure(partials, power, power / all_power, sample));
  }
  return sample;
}

/// Makes the next voice of the followers. Their median is not drawn off by a harmonic that is
/// shared with another voice, or by the stretched ones of a piano.
Voice VoiceFinder::measure(std::span<const Partial> partials, float power, float dominance,
                           Crowd::Sample& sample) {
  std::ranges::sort(followers_, {}, &Vote::semitones);
  float below = 0;
  const double median = (*std::ranges::find_if(followers_, [&](const Vote* vote) {
                          return (below += vote->power) >= 0.49F * power;
                        }))->semitones;

  double refinement = 0;
  double precision = 1e-300;
  float weight = 1e-30F;
  float roughness = 0;
  for (Vote* vote : followers_) {
    vote->claim.fundamental = static_cast<std::uint32_t>(Claim::kFirstVoice + voices_.size());
    const double off = vote->semitones - median;
    const double precise =
        std::abs(off) < kRefiningSemitones ? vote->weight * square(partials[vote->partial].hz) : 0;
    refinement += precise * off;
    precision += precise;
    weight += vote->weight;
    roughness += vote->weight * static_cast<float>(std::min(std::abs(off), kRoughestSemitones));
    if (std::abs(off) > kExactSemitones) continue;
    sample.exact += vote->weight;
    // Among a few notes, that is no coincidence.
    if (crowd_.detuning() || vote->claim.share < kLikelyShare) continue;
    vote->claim.share = 1;
    power += partials[vote->partial].power - vote->power;
  }
  if (voices_.empty()) sample.first = weight;

  Voice voice{.hz = 440 * ratio_of(median + refinement / precision - 69),
              .power = power,
              .dominance = dominance};
  if (crowd_.detuning()) {
    const bool leads = voice.dominance > kLeadDominance && voice.hz > kLowestLeadHz;
    voice.doubt = leads ? kLeadDoubt : HUGE_VALF;
  } else {
    const float doubt =
        kDoubtPerRoughness * roughness / weight + kDoubtPerCrowding * crowd_.crowding();
    voice.doubt = std::clamp(doubt * (1 - square(voice.dominance)) - kLeastDoubt, 0.0F, kMostDoubt);
  }
  return voice;
}

void VoiceFinder::settle_claims(std::span<const Partial> partials) {
  claims_.assign(partials.size(), {});
  for (const Vote& vote : votes_) {
    Claim claim = vote.claim;
    for (Claim& held : claims_[vote.partial]) {
      if (claim.share > held.share) std::swap(claim, held);
    }
  }
  if (crowd_.crowding() > kAloneCrowding || voices_.empty() ||
      voices_[0].dominance < kAloneDominance)
    return;
  for (std::size_t i = 0; i < partials.size(); ++i) {
    const Claim& first = claims_[i][0];
    const bool is_others = first.fundamental > Claim::kFirstVoice && first.share > 0.5F;
    if (!is_others && partials[i].hz > voices_[0].hz / 2)
      claims_[i] = {Claim{.fundamental = Claim::kFirstVoice, .share = 1}};
  }
}

}  // namespace hpshift
