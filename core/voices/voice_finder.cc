// SPDX-License-Identifier: GPL-2.0-or-later

#include "voices/voice_finder.h"

#include <functional>
#include <numeric>

#include "simd/kernels.h"

namespace hpshift {
namespace {

/// A partial votes for a fundamental only if the network gives that more than this share of it.
constexpr float kLeastVoteShare = 0.05F;

/// In an ensemble, votes for a pitch class are faded out if it has had less than this share of the
/// recent usage. They are probably overtones of other notes. The fifth harmonic is a major third,
/// so without this rule a piece in minor would seem to have major thirds, and would be changed.
constexpr float kRarePitchClassShare = 0.009F;
/// The time constant over which the usage of the pitch classes is averaged.
constexpr double kUsageSeconds = 5;

/// The resolution of the histogram of votes. The height of a cell is that pitch's salience.
constexpr int kCellsPerSemitone = 4;
/// A voice takes all the free votes that lie within this distance of its peak in the histogram.
constexpr double kCaptureSemitones = 0.6;
/// The search for voices stops at peaks that have only this share of the highest peak's salience.
/// That only saves time, since lower peaks hardly ever pass the two tests below.
constexpr float kLeastSalience = 0.06F;
/// A voice needs this share of the power of all partials.
constexpr float kLeastDominance = 0.008F;
/// The squared shares of a voice's votes have to add up to this. One sure vote is enough, while the
/// many unsure votes that noise gives are not.
constexpr float kLeastCertainty = 0.75F;

/// The median of a voice's votes is where they reach this share of its power. It is just under a
/// half, so that rounding does not choose between two votes of equal power.
constexpr float kMedianShare = 0.49F;
/// Votes within this distance of the median, 1 cent, are averaged to refine a voice's pitch. That
/// makes a steady note at 110 Hz 4 dB purer.
constexpr double kRefiningSemitones = 0.01;
/// A vote within this distance of the median, 4 cents, counts as an exact harmonic of the voice.
constexpr double kExactSemitones = 0.04;
/// The spread of a voice is the mean distance of its votes from their median. No vote counts as
/// further off than this, so that an outlier does not dominate it.
constexpr double kMostSpreadSemitones = 0.2;
/// Outside an ensemble, an exact harmonic with at least this share is attributed wholly to its
/// voice.
constexpr float kLikelyShare = 0.3F;

/// The uncertainty of a voice's pitch grows by this many semitones for each semitone of spread.
constexpr float kUncertaintyPerSpread = 2;
/// It also grows by this many semitones times the ensemble score, since other notes disturb the
/// measurement.
constexpr float kUncertaintyPerScore = 2;
/// In an ensemble, only the measured pitch of a lead is used. A lead has more than this share of
/// the power.
constexpr float kLeadDominance = 0.25F;
/// A lead lies above this frequency. A bass is often as strong, but its pitch is measured less
/// exactly.
constexpr double kLowestLeadHz = 100;
/// The uncertainty of a lead, in semitones. VoiceTuner begins to use the measured pitch at half of
/// this.
constexpr float kLeadUncertainty = 0.6F;

/// A voice with this share of the power counts as alone. It takes along all the partials from an
/// octave below it upwards that no other voice has, such as its breath and its weak overtones.
constexpr float kAloneDominance = 0.7F;
/// No voice counts as alone while the ensemble score is above this.
constexpr float kAloneMostScore = 0.05F;

/// The activity builds up over this long, so that a stray voice in noise gives next to none.
constexpr double kActivityRiseSeconds = 0.12;
/// If the activity has not reached 1, it fades over this long.
constexpr double kActivityFallSeconds = 1;
/// Once the activity has reached 1, it fades over this long. In a wall of distorted guitars a voice
/// is found only now and then, and in between the whole mix would be snapped as noise.
constexpr double kFullActivityFallSeconds = 6;
/// The reported activity rises this many times as steeply as the ramp, around its middle. So it is
/// 0 up to 0.3 of the ramp, and 1 from 0.7 on.
constexpr double kActivitySteepness = 2.5;

}  // namespace

VoiceFinder::VoiceFinder(std::size_t capacity, Resolution resolution)
    : hop_seconds_(resolution.hop_seconds),
      network_(capacity, resolution),
      ensemble_(hop_seconds_) {
  for (std::size_t h = 1; h < harmonic_semitones_.size(); ++h)
    harmonic_semitones_[h] = semitones_in(static_cast<double>(h));
  votes_.reserve(HarmonicFeatures::kMostPicked * static_cast<std::size_t>(1 / kLeastVoteShare));
  candidate_votes_.reserve(votes_.capacity());
  voices_.reserve(kMostVoices);
  attributions_.reserve(capacity);
}

void VoiceFinder::reset() noexcept {
  network_.reset();
  pitch_class_usage_ = {};
  ensemble_.reset();
  voices_.clear();
  activity_ = 0;
  was_fully_active_ = false;
}

Voices VoiceFinder::find(std::span<const Partial> partials, const Guide& guide) noexcept {
  voices_.clear();
  if (guide.way != Way::kNotes) return {};
  collect_votes(partials);
  suppress_rare_pitch_classes();
  const EnsembleDetector::VoteTotals totals = pick_voices(partials, guide.most_voices);
  if (!voices_.empty()) ensemble_.update(totals);
  attribute_partials(partials);

  const double fall_seconds = was_fully_active_ ? kFullActivityFallSeconds : kActivityFallSeconds;
  activity_ = voices_.empty() ? approach(activity_, 0.0, hop_seconds_ / fall_seconds)
                              : approach(activity_, 1.0, hop_seconds_ / kActivityRiseSeconds);
  was_fully_active_ = activity_ == 1 || (was_fully_active_ && activity_ > 0);
  return {.all = voices_,
          .attributions = attributions_,
          .activity = static_cast<float>(smoothstep(0.5 + kActivitySteepness * (activity_ - 0.5))),
          .tuning_offset = ensemble_.tuning_offset()};
}

/// Runs the network, and turns each share that it gives into a vote.
void VoiceFinder::collect_votes(std::span<const Partial> partials) {
  const HarmonicNetwork::Answers answers = network_.classify(partials);
  const double tuning_offset = ensemble_.tuning_offset().value_or(0);
  votes_.clear();
  for (std::size_t a = 0; a < answers.partials.size(); ++a) {
    const Partial& partial = partials[answers.partials[a]];
    const double semitones = 69 + semitones_in(partial.hz / 440);
    const float weight = std::sqrt(std::sqrt(partial.power));
    for (std::size_t h = 1; h < harmonic_semitones_.size(); ++h) {
      const float share = answers.shares[a][h];
      if (share <= kLeastVoteShare) continue;
      const double fundamental = semitones - harmonic_semitones_[h];
      // The fundamental has to lie far enough within the range of MIDI for its cells to fit in the
      // histogram.
      if (fundamental < 1 || fundamental > Attribution::kFirstVoice - 2) continue;
      const auto semitone = static_cast<std::uint32_t>(nearest_whole(fundamental - tuning_offset));
      votes_.push_back({.semitones = fundamental,
                        .partial = answers.partials[a],
                        .attribution = {.fundamental = semitone, .share = share},
                        .power = share * partial.power,
                        .weight = share * weight});
    }
  }
}

/// Updates the usage of the pitch classes, and in an ensemble weakens the votes for the rare ones.
void VoiceFinder::suppress_rare_pitch_classes() {
  std::array<float, 12> now{};
  for (const Vote& vote : votes_)
    now[vote.attribution.fundamental % 12] += square(vote.weight) * vote.attribution.share;
  const float total = std::reduce(now.begin(), now.end(), 1e-30F);
  const float step = smoothing(hop_seconds_, kUsageSeconds);
  for (std::size_t n = 0; n < now.size(); ++n)
    pitch_class_usage_[n] += step * (square(now[n] / total) - pitch_class_usage_[n]);
  if (!ensemble_.tuning_offset()) return;
  const float rare = kRarePitchClassShare *
                     std::reduce(pitch_class_usage_.begin(), pitch_class_usage_.end(), 1e-30F);
  for (Vote& vote : votes_) {
    const float kept = smoothstep(pitch_class_usage_[vote.attribution.fundamental % 12] / rare);
    for (float* value : {&vote.attribution.share, &vote.power, &vote.weight}) *value *= kept;
  }
}

/// Builds the histogram of the votes, and makes voices of its peaks from the highest down. Returns
/// the totals that EnsembleDetector needs.
EnsembleDetector::VoteTotals VoiceFinder::pick_voices(std::span<const Partial> partials,
                                                      std::size_t most_voices) {
  EnsembleDetector::VoteTotals totals;
  std::array<float, Attribution::kFirstVoice * kCellsPerSemitone> salience{};
  for (const Vote& vote : votes_) {
    totals.all += vote.weight;
    // The concert pitch is estimated only from each partial's likeliest fundamental.
    if (vote.attribution.share > 0.5F) ensemble_.add_vote(vote.semitones, vote.weight);
    // Each vote is spread over five cells, as a parabola.
    float* cell = salience.data() + nearest_whole(vote.semitones * kCellsPerSemitone);
    for (int d = -2; d <= 2; ++d) cell[d] += vote.weight * (1 - static_cast<float>(d * d) / 6);
  }
  const float all_power = std::transform_reduce(partials.begin(), partials.end(), 1e-30F,
                                                std::plus{}, std::mem_fn(&Partial::power));

  const float least = kLeastSalience * simd::kernels().peak(salience.data(), salience.size());
  while (voices_.size() < most_voices) {
    const int best = simd::kernels().strongest_bin({0, salience.size()}, salience.data());
    if (salience[static_cast<std::size_t>(best)] <= least) break;
    // The peak is cleared whether or not it becomes a voice.
    std::fill(salience.begin() + std::max(best - 3, 0), salience.begin() + best + 4, 0.0F);

    candidate_votes_.clear();
    float certainty = 0;
    float power = 0;
    for (Vote& vote : votes_) {
      if (std::abs(vote.semitones - 1.0 / kCellsPerSemitone * best) > kCaptureSemitones ||
          vote.attribution.fundamental >= Attribution::kFirstVoice)
        continue;
      candidate_votes_.push_back(&vote);
      certainty += square(vote.attribution.share);
      power += vote.power;
    }
    if (certainty >= kLeastCertainty && power >= kLeastDominance * all_power)
      voices_.push_back(make_voice(partials, power, power / all_power, totals));
  }
  return totals;
}

/// Makes the next voice of `candidate_votes_`, attributes those votes to it, and adds them to
/// `totals`.
///
/// The pitch is the median of the votes, weighted by power. Unlike a mean, it is not pulled off by
/// a harmonic that is shared with another voice, or by the stretched harmonics of a piano.
Voice VoiceFinder::make_voice(std::span<const Partial> partials, float power, float dominance,
                              EnsembleDetector::VoteTotals& totals) {
  std::ranges::sort(candidate_votes_, {}, &Vote::semitones);
  float below = 0;
  const double median = (*std::ranges::find_if(candidate_votes_, [&](const Vote* vote) {
                          return (below += vote->power) >= kMedianShare * power;
                        }))->semitones;

  double refinement = 0;
  double precision = 1e-300;
  float weight = 1e-30F;
  float spread = 0;
  for (Vote* vote : candidate_votes_) {
    vote->attribution.fundamental =
        static_cast<std::uint32_t>(Attribution::kFirstVoice + voices_.size());
    const double off = vote->semitones - median;
    // An error of so many Hz is fewer cents at a high harmonic, so the weight grows with the square
    // of the frequency.
    const double vote_precision =
        std::abs(off) < kRefiningSemitones ? vote->weight * square(partials[vote->partial].hz) : 0;
    refinement += vote_precision * off;
    precision += vote_precision;
    weight += vote->weight;
    spread += vote->weight * static_cast<float>(std::min(std::abs(off), kMostSpreadSemitones));
    if (std::abs(off) > kExactSemitones) continue;
    totals.exact += vote->weight;
    // Among only a few notes, an exact harmonic is no coincidence.
    if (ensemble_.tuning_offset() || vote->attribution.share < kLikelyShare) continue;
    vote->attribution.share = 1;
    power += partials[vote->partial].power - vote->power;
  }
  if (voices_.empty()) totals.strongest_voice = weight;

  Voice voice{.hz = 440 * ratio_of(median + refinement / precision - 69),
              .power = power,
              .dominance = dominance};
  if (ensemble_.tuning_offset()) {
    const bool leads = voice.dominance > kLeadDominance && voice.hz > kLowestLeadHz;
    voice.uncertainty_semitones = leads ? kLeadUncertainty : HUGE_VALF;
  } else {
    // The more of the sound a voice is, the less the rest can disturb its pitch.
    const float uncertainty =
        kUncertaintyPerSpread * spread / weight + kUncertaintyPerScore * ensemble_.score();
    voice.uncertainty_semitones = uncertainty * (1 - square(voice.dominance));
  }
  return voice;
}

/// Gives each partial its largest attributions, and then lets a voice that is alone take the rest.
void VoiceFinder::attribute_partials(std::span<const Partial> partials) {
  attributions_.assign(partials.size(), {});
  for (const Vote& vote : votes_) {
    // An insertion into the sorted list, from which the smallest drops out.
    Attribution attribution = vote.attribution;
    for (Attribution& kept : attributions_[vote.partial]) {
      if (attribution.share > kept.share) std::swap(attribution, kept);
    }
  }
  if (ensemble_.score() > kAloneMostScore || voices_.empty() ||
      voices_[0].dominance < kAloneDominance)
    return;
  for (std::size_t i = 0; i < partials.size(); ++i) {
    const Attribution& largest = attributions_[i][0];
    const bool is_of_other_voice =
        largest.fundamental > Attribution::kFirstVoice && largest.share > 0.5F;
    if (!is_of_other_voice && partials[i].hz > voices_[0].hz / 2)
      attributions_[i] = {Attribution{.fundamental = Attribution::kFirstVoice, .share = 1}};
  }
}

}  // namespace hpshift
