// SPDX-License-Identifier: GPL-2.0-or-later

#include "music/key_finder.h"

#include <numeric>
#include <utility>

namespace hpshift {
namespace {

using Chroma = std::array<double, 12>;

/// With a mean of 0 and a length of 1, so that the product of two is their correlation.
Chroma standardised(Chroma values) noexcept {
  const double mean = std::reduce(values.begin(), values.end()) / 12;
  for (double& value : values) value -= mean;
  const double scale =
      1 / std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 1e-30));
  for (double& value : values) value *= scale;
  return values;
}

/// How much each semitone above the root is heard, in major and in minor. The first are Sha'ath's
/// (2011), for records with all their overtones and drums. The second are for the notes that are
/// played: those of the scale, and more so those of the tonic chord.
const std::array kRecordProfiles{
    standardised({7.2, 3.5, 3.6, 2.8, 5.8, 4.6, 2.4, 7.0, 3.4, 4.6, 4.1, 4.5}),
    standardised({7.0, 3.1, 4.4, 5.4, 3.7, 4.1, 3.9, 6.2, 3.6, 2.9, 5.4, 3.8})};
const std::array kScaleProfiles{
    standardised({1.6, 0.0, 1.0, 0.0, 1.3, 1.0, 0.0, 1.5, 0.0, 1.0, 0.0, 0.9}),
    standardised({1.6, 0.0, 1.0, 1.3, 0.0, 1.0, 0.0, 1.5, 1.0, 0.0, 0.8, 0.3})};
/// The second count for more the more of the sound lies on the semitones: from nothing in a thick
/// mix to all in a clear one.
constexpr double kThickAgreement = 0.4;
constexpr double kClearAgreement = 0.7;

/// Evidence fades over this much music. Pauses and speech do not count.
constexpr double kMemorySeconds = 20;
/// The confidence grows with the evidence for this long.
constexpr double kSettleSeconds = 7;
/// The first key of a song is taken once its notes have led for this long.
constexpr double kFirstLeadSeconds = 1;
/// Another key has to fit better by this much, to count as leading.
constexpr double kChallengeMargin = 0.04;
/// It has to lead for this share of the time that the song has lasted.
constexpr double kChallengeShare = 0.4;
/// That time is never longer than this.
constexpr double kLongestChallengeSeconds = 4;

/// Talk or silence of this length may be the end of a song.
constexpr double kBreakSeconds = 1.5;
/// After such a break, all the old evidence weighs as much as this much new sound.
constexpr float kSecondsKeptOverBreak = 0.5F;

/// The greatest confidence in a key that fits no better than the runner-up.
constexpr double kTiedSureness = 0.8;
/// The greatest confidence in any key.
constexpr double kMostSureness = 0.98;

/// Every step weighs the same, so a loud chord does not outvote a quiet phrase, unless it has less
/// than this share of the recent loudest.
constexpr float kQuietShare = 0.5F;
constexpr double kLoudestSeconds = 2;

/// Noise and drums have no key: their peaks gather on the semitones no more than chance would have
/// it. This is the least PitchCircle::significance() of evidence that has one.
constexpr double kLeastSignificance = 1.8;
/// The concert pitch is named if this share of the evidence agrees on it.
constexpr float kLeastAgreement = 0.05F;

/// It is a lone voice if that has this share of the evidence.
constexpr float kSungShare = 0.5F;
/// A smaller share will do if the partials do not gather on the semitones.
constexpr float kUntunedSungShare = 0.15F;

/// A singer's latest notes are those of about this long.
constexpr double kLatelySeconds = 2;
/// The confidence starts to fall when this share of them lies outside the key.
constexpr double kLeastForeignShare = 0.2;
/// At this share it is gone. A change of key by a semitone puts about 0.7 outside.
constexpr double kMostForeignShare = 0.5;

Key key_of(std::size_t number) {
  return {.root = static_cast<int>(number % 12), .scale = number < 12 ? kMajorScale : kMinorScale};
}

std::size_t number_of(Key key) {
  return static_cast<std::size_t>(key.root) + (key.scale == kMajorScale ? 0 : 12);
}

/// True for one key, and for a major key and its relative minor.
bool have_same_notes(std::size_t number, std::size_t other) {
  const auto major_root = [](std::size_t key) { return (key < 12 ? key : key + 3) % 12; };
  return major_root(number) == major_root(other);
}

std::size_t best_of(const std::array<double, 24>& fits) {
  return static_cast<std::size_t>(std::ranges::max_element(fits) - fits.begin());
}

/// With each of the major keys from C, and then with the minor ones.
std::array<double, 24> correlations(const Chroma& heard, const std::array<Chroma, 2>& profiles) {
  const Chroma standard = standardised(heard);
  std::array<double, 24> fits{};
  for (std::size_t k = 0; k < fits.size(); ++k) {
    for (std::size_t n = 0; n < 12; ++n) fits[k] += profiles[k / 12][n] * standard[(k + n) % 12];
  }
  return fits;
}

std::array<double, 24> fits_of(const Chroma& heard, bool is_sung, double agreement) {
  // The root evens out how often each note was played: whether it is played at all says more.
  Chroma evened{};
  std::ranges::transform(heard, evened.begin(), [](double sum) { return std::sqrt(sum); });
  std::array fits = correlations(evened, kScaleProfiles);
  if (is_sung) return fits;
  const double clarity =
      smoothstep((agreement - kThickAgreement) / (kClearAgreement - kThickAgreement));
  const std::array as_record = correlations(heard, kRecordProfiles);
  for (std::size_t k = 0; k < fits.size(); ++k) fits[k] = std::lerp(as_record[k], fits[k], clarity);
  return fits;
}

}  // namespace

void KeyFinder::start_afresh() noexcept {
  std::optional<Guess> guess = guess_;
  if (guess) guess->confidence = 0;
  *this = KeyFinder(scope_);
  guess_ = guess;
}

void KeyFinder::finish_step(double seconds) noexcept {
  const float weight = step_.total();
  loud_weight_ = std::max(weight, loud_weight_ * (1 - smoothing(seconds, kLoudestSeconds)));
  if (weight <= 0) return pass_over(seconds);

  const float gain = static_cast<float>(seconds) / std::max(weight, kQuietShare * loud_weight_);
  const float kept = scope_ == Scope::kPiece ? 1 : 1 - smoothing(seconds, kMemorySeconds);
  heard_.blend(kept, std::exchange(step_, {}), gain);
  lately_sung_.blend(1 - smoothing(seconds, kLatelySeconds), sung_step_, gain);
  sung_.blend(kept, std::exchange(sung_step_, {}), gain);
  heard_seconds_ += seconds;
  song_seconds_ += seconds;
  break_seconds_ = 0;
  decide(seconds);
}

void KeyFinder::pass_over(double seconds) noexcept {
  step_ = sung_step_ = {};
  break_seconds_ += seconds;
  if (scope_ == Scope::kPiece || break_seconds_ < kBreakSeconds || song_seconds_ == 0) return;
  // A lone singer rests between phrases, and stays in the key.
  if (has_key_ && is_sung()) return;
  const float kept = has_key_ ? std::min(kSecondsKeptOverBreak / heard_.total(), 1.0F) : 0;
  heard_.blend(kept, {}, 0);
  sung_.blend(kept, {}, 0);
  song_seconds_ = lead_seconds_ = 0;
  if (!has_key_) heard_seconds_ = 0;
}

bool KeyFinder::is_sung() const {
  const bool is_tuned = heard_.significance() > kLeastSignificance;
  return sung_.total() > (is_tuned ? kSungShare : kUntunedSungShare) * heard_.total();
}

/// From 1 while a singer keeps to this key, to 0 once the latest notes have left it.
double KeyFinder::trust_in(Key key) const {
  const Chroma notes = lately_sung_.names(0);
  const NoteSet scale = kScales[static_cast<std::size_t>(key.scale)].notes;
  double foreign = 0;
  for (int degree = 0; degree < 12; ++degree) {
    if ((scale & note_set({degree})) == 0)
      foreign += notes[static_cast<std::size_t>((key.root + degree) % 12)];
  }
  const double share = foreign / std::reduce(notes.begin(), notes.end(), 1e-30);
  return 1 - smoothstep((share - kLeastForeignShare) / (kMostForeignShare - kLeastForeignShare));
}

void KeyFinder::decide(double seconds) {
  const bool sung = is_sung();
  if (!sung && heard_.significance() <= kLeastSignificance) {
    lead_seconds_ = 0;
    if (scope_ == Scope::kPiece) guess_.reset();
    return;
  }
  const Complex resultant = heard_.resultant();
  const bool has_pitch = !sung && std::abs(resultant) > kLeastAgreement * heard_.total();
  const double detuning = has_pitch ? std::arg(resultant) / kTwoPi : 0;
  Fits fits =
      fits_of((sung ? sung_ : heard_).names(detuning), sung, std::abs(resultant) / heard_.total());
  const std::optional<std::size_t> chosen =
      scope_ == Scope::kPiece ? best_of(fits) : steady_choice(fits, seconds);
  if (!chosen) return;

  const double fit = std::max(std::exchange(fits[*chosen], -1), 0.0);
  const double lead = std::max(fit - fits[best_of(fits)], 0.0);
  const double sureness = fit * std::min(kTiedSureness + 1.5 * lead, kMostSureness);
  const double trust = sung && scope_ == Scope::kStream ? trust_in(key_of(*chosen)) : 1;
  guess_ = {.key = key_of(*chosen),
            .runner_up = key_of(best_of(fits)),
            .confidence = trust * sureness * std::min(heard_seconds_ / kSettleSeconds, 1.0),
            .detuning = has_pitch ? std::optional(detuning) : std::nullopt,
            .is_sung = sung};
}

/// The key that a stream is in, with hysteresis. Nothing until one has led for long enough.
std::optional<std::size_t> KeyFinder::steady_choice(const Fits& fits, double seconds) {
  const std::size_t best = best_of(fits);
  const std::optional<std::size_t> held =
      has_key_ && guess_ ? std::optional(number_of(guess_->key)) : std::nullopt;
  const bool leads = !held || fits[best] > fits[*held] + kChallengeMargin;
  if (!have_same_notes(std::exchange(leader_, best), best)) lead_seconds_ = 0;
  lead_seconds_ = leads ? lead_seconds_ + seconds : 0;

  const double needed_seconds = held ? std::clamp(kChallengeShare * song_seconds_,
                                                  kFirstLeadSeconds, kLongestChallengeSeconds)
                                     : kFirstLeadSeconds;
  if (lead_seconds_ < needed_seconds) return held;
  has_key_ = true;
  lead_seconds_ = 0;
  // What was heard before a break does not speak for the new key.
  heard_seconds_ = song_seconds_;
  return best;
}

}  // namespace hpshift
