// SPDX-License-Identifier: GPL-2.0-or-later

#include "music/key_finder.h"

#include <numeric>
#include <utility>

namespace hpshift {
namespace {

/// Scales a profile to a mean of 0 and a length of 1. The inner product of two such profiles is
/// their Pearson correlation.
PitchClassWeights standardised(PitchClassWeights values) noexcept {
  const double mean = std::reduce(values.begin(), values.end()) / 12;
  for (double& value : values) value -= mean;
  const double scale =
      1 / std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 1e-30));
  for (double& value : values) value *= scale;
  return values;
}

/// The key profiles of Sha'ath (2011), for major and for minor: the weight of each pitch class from
/// the tonic up. They suit whole records, with all their overtones and drums.
const std::array kShaathProfiles{
    standardised({7.2, 3.5, 3.6, 2.8, 5.8, 4.6, 2.4, 7.0, 3.4, 4.6, 4.1, 4.5}),
    standardised({7.0, 3.1, 4.4, 5.4, 3.7, 4.1, 3.9, 6.2, 3.6, 2.9, 5.4, 3.8})};
/// Key profiles for the notes that are played, without their overtones: the notes of the scale,
/// with more weight on those of the tonic chord.
const std::array kScaleProfiles{
    standardised({1.6, 0.0, 1.0, 0.0, 1.3, 1.0, 0.0, 1.5, 0.0, 1.0, 0.0, 0.9}),
    standardised({1.6, 0.0, 1.0, 1.3, 0.0, 1.0, 0.0, 1.5, 1.0, 0.0, 0.8, 0.3})};
/// The agreement of a sound is the length of its chroma's resultant over its total: 1 if all of it
/// lies on one grid of semitones. Up to this agreement a mix is dense, and only Sha'ath's profiles
/// count.
constexpr double kDenseMixAgreement = 0.4;
/// From this agreement on a mix is clear, and only the scale profiles count. In between, the two
/// are blended.
constexpr double kClearMixAgreement = 0.7;

/// The time constant with which the evidence of a stream fades. Pauses and speech do not count.
constexpr double kMemorySeconds = 20;
/// The confidence grows in proportion to the evidence, until there is this much.
constexpr double kFullEvidenceSeconds = 7;
/// The first key of a song is taken once it, or its relative, has fitted best for this long.
constexpr double kFirstLeadSeconds = 1;
/// To challenge the key that has been taken, another needs a correlation that is higher by this
/// much.
constexpr double kChallengeMargin = 0.04;
/// The challenger takes over once it has led for this share of the time that the song has lasted.
/// So an early mistake is soon put right, and later a passing chord changes nothing.
constexpr double kChallengeShare = 0.4;
/// However long the song has lasted, a challenger never has to lead for longer than this.
constexpr double kLongestChallengeSeconds = 4;

/// Talk or silence of this length may be the end of a song.
constexpr double kBreakSeconds = 1.5;

/// The confidence is the key's correlation times a factor. This is the factor for a key that fits
/// no better than the runner-up.
constexpr double kTiedConfidence = 0.8;
/// That factor grows by this much times the margin in correlation over the runner-up.
constexpr double kConfidencePerMargin = 1.5;
/// The limit of that factor, so that no guess is ever certain.
constexpr double kMostConfidence = 0.98;

/// Steps are normalised to the same weight, so that a loud chord does not outvote a quiet phrase.
/// But a step with less than this share of the recent loudest one's weight counts for less, in
/// proportion.
constexpr float kQuietShare = 0.5F;
/// The time constant with which the loudest step is forgotten.
constexpr double kLoudestSeconds = 2;

/// Evidence has a key only above this Chroma::significance(). The peaks of noise and drums gather
/// on the semitones no more than chance would have it.
constexpr double kLeastSignificance = 1.8;

/// The input counts as a lone voice if one has this share of the evidence.
constexpr float kSungShare = 0.5F;
/// This smaller share will do if the partials do not gather on the semitones, as with a singer who
/// is out of tune.
constexpr float kUntunedSungShare = 0.15F;

/// The time constant of the chroma that holds a singer's latest notes.
constexpr double kRecentVoiceSeconds = 2;
/// The confidence starts to fall when this share of those notes lies outside the key.
constexpr double kLeastOutsideShare = 0.2;
/// With this share outside the key, the confidence is 0. A change of key by a semitone puts about
/// 0.7 outside.
constexpr double kMostOutsideShare = 0.5;

/// The key that has this number in KeyFinder::Correlations.
Key key_of(std::size_t number) {
  return {.root = static_cast<int>(number % 12), .scale = number < 12 ? kMajorScale : kMinorScale};
}

std::size_t number_of(Key key) {
  return static_cast<std::size_t>(key.root) + (key.scale == kMajorScale ? 0 : 12);
}

/// Whether two keys are the same, or are a major key and its relative minor.
bool have_same_notes(std::size_t number, std::size_t other) {
  const auto major_root = [](std::size_t key) { return (key < 12 ? key : key + 3) % 12; };
  return major_root(number) == major_root(other);
}

std::size_t best_of(const std::array<double, 24>& correlations) {
  return static_cast<std::size_t>(std::ranges::max_element(correlations) - correlations.begin());
}

/// The correlation of `heard` with the major profile on each of the twelve tonics, and then with
/// the minor one.
std::array<double, 24> correlate_with_keys(const PitchClassWeights& heard,
                                           const std::array<PitchClassWeights, 2>& profiles) {
  const PitchClassWeights standard = standardised(heard);
  std::array<double, 24> correlations{};
  for (std::size_t k = 0; k < correlations.size(); ++k) {
    for (std::size_t n = 0; n < 12; ++n)
      correlations[k] += profiles[k / 12][n] * standard[(k + n) % 12];
  }
  return correlations;
}

/// How well `heard` fits each key, by the profiles that suit the sound.
std::array<double, 24> key_correlations(const PitchClassWeights& heard, bool is_sung,
                                        double agreement) {
  // The square root evens out how often each note was played. Whether it is played at all says more
  // about the key.
  PitchClassWeights compressed{};
  std::ranges::transform(heard, compressed.begin(), [](double sum) { return std::sqrt(sum); });
  std::array correlations = correlate_with_keys(compressed, kScaleProfiles);
  if (is_sung) return correlations;
  const double clarity =
      smoothstep((agreement - kDenseMixAgreement) / (kClearMixAgreement - kDenseMixAgreement));
  const std::array with_overtones = correlate_with_keys(heard, kShaathProfiles);
  for (std::size_t k = 0; k < correlations.size(); ++k)
    correlations[k] = std::lerp(with_overtones[k], correlations[k], clarity);
  return correlations;
}

}  // namespace

void KeyFinder::start_afresh() noexcept {
  std::optional<Guess> guess = guess_;
  if (guess) guess->confidence = 0;
  *this = KeyFinder(scope_);
  guess_ = guess;
}

void KeyFinder::finish_step(double seconds) noexcept {
  const float weight = step_partials_.total();
  loudest_step_ = std::max(weight, loudest_step_ * (1 - smoothing(seconds, kLoudestSeconds)));
  if (weight <= 0) return pass_over(seconds);

  // The step is normalised, so that its weights add up to its length.
  const float gain = static_cast<float>(seconds) / std::max(weight, kQuietShare * loudest_step_);
  const float kept = scope_ == Scope::kPiece ? 1 : 1 - smoothing(seconds, kMemorySeconds);
  partials_.blend(kept, std::exchange(step_partials_, {}), gain);
  recent_voice_.blend(1 - smoothing(seconds, kRecentVoiceSeconds), step_voice_, gain);
  voice_.blend(kept, std::exchange(step_voice_, {}), gain);
  evidence_seconds_ += seconds;
  song_seconds_ += seconds;
  break_seconds_ = 0;
  update_guess(seconds);
}

void KeyFinder::pass_over(double seconds) noexcept {
  step_partials_ = step_voice_ = {};
  break_seconds_ += seconds;
  if (scope_ == Scope::kPiece || break_seconds_ < kBreakSeconds || song_seconds_ == 0) return;
  // A lone singer rests between phrases, and stays in the key.
  if (has_key_ && is_sung()) return;
  partials_ = voice_ = {};
  song_seconds_ = lead_seconds_ = 0;
  if (!has_key_) evidence_seconds_ = 0;
}

/// Whether the key is to be judged by the notes of a lone voice.
bool KeyFinder::is_sung() const {
  const bool is_tuned = partials_.significance() > kLeastSignificance;
  return voice_.total() > (is_tuned ? kSungShare : kUntunedSungShare) * partials_.total();
}

/// 1 while a singer keeps to this key, falling to 0 as the latest notes leave it.
double KeyFinder::singer_in_key(Key key) const {
  const PitchClassWeights notes = recent_voice_.pitch_classes(0);
  const NoteSet scale = kScales[static_cast<std::size_t>(key.scale)].notes;
  double outside = 0;
  for (int degree = 0; degree < 12; ++degree) {
    if ((scale & note_set({degree})) == 0)
      outside += notes[static_cast<std::size_t>((key.root + degree) % 12)];
  }
  const double share = outside / std::reduce(notes.begin(), notes.end(), 1e-30);
  return 1 - smoothstep((share - kLeastOutsideShare) / (kMostOutsideShare - kLeastOutsideShare));
}

/// Makes a new guess after a step of `seconds`. If the evidence has no key, a stream keeps its last
/// guess.
void KeyFinder::update_guess(double seconds) {
  const bool sung = is_sung();
  if (!sung && partials_.significance() <= kLeastSignificance) {
    lead_seconds_ = 0;
    if (scope_ == Scope::kPiece) guess_.reset();
    return;
  }
  const Complex resultant = partials_.resultant();
  const double detuning = sung ? 0 : std::arg(resultant) / kTwoPi;
  Correlations correlations = key_correlations((sung ? voice_ : partials_).pitch_classes(detuning),
                                               sung, std::abs(resultant) / partials_.total());
  const std::optional<std::size_t> chosen = scope_ == Scope::kPiece
                                                ? best_of(correlations)
                                                : choose_with_hysteresis(correlations, seconds);
  if (!chosen) return;

  // The chosen key is struck out, so that the best of the rest is the runner-up.
  const double correlation = std::max(std::exchange(correlations[*chosen], -1), 0.0);
  const double margin = std::max(correlation - correlations[best_of(correlations)], 0.0);
  const double confidence =
      correlation * std::min(kTiedConfidence + kConfidencePerMargin * margin, kMostConfidence);
  const double in_key = sung && scope_ == Scope::kStream ? singer_in_key(key_of(*chosen)) : 1;
  guess_ = {
      .key = key_of(*chosen),
      .runner_up = key_of(best_of(correlations)),
      .confidence = in_key * confidence * std::min(evidence_seconds_ / kFullEvidenceSeconds, 1.0),
      .detuning = sung ? std::nullopt : std::optional(detuning),
      .is_sung = sung};
}

/// The number of the key that a stream is in. The present key holds until another has led for long
/// enough. The result is empty until the first key has done so.
std::optional<std::size_t> KeyFinder::choose_with_hysteresis(const Correlations& correlations,
                                                             double seconds) {
  const std::size_t best = best_of(correlations);
  const std::optional<std::size_t> held =
      has_key_ && guess_ ? std::optional(number_of(guess_->key)) : std::nullopt;
  const bool leads = !held || correlations[best] > correlations[*held] + kChallengeMargin;
  if (!have_same_notes(std::exchange(leader_, best), best)) lead_seconds_ = 0;
  lead_seconds_ = leads ? lead_seconds_ + seconds : 0;

  const double needed_seconds = held ? std::clamp(kChallengeShare * song_seconds_,
                                                  kFirstLeadSeconds, kLongestChallengeSeconds)
                                     : kFirstLeadSeconds;
  if (lead_seconds_ < needed_seconds) return held;
  has_key_ = true;
  lead_seconds_ = 0;
  // What was heard before a break does not speak for the new key.
  evidence_seconds_ = song_seconds_;
  return best;
}

}  // namespace hpshift
