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
/// A key is changed freely until this much music has been heard.
constexpr double kSettleSeconds = 7;
/// From then on, another has to fit better by this much for this long.
constexpr double kChallengeMargin = 0.06;
constexpr double kChallengeSeconds = 3;

/// A key that fits no better than another is this sure at the most, and none more than the second.
constexpr double kTiedSureness = 0.8;
constexpr double kMostSureness = 0.98;

/// Every step weighs the same, so a loud chord does not outvote a quiet phrase, unless it has less
/// than this share of the recent loudest.
constexpr float kQuietShare = 0.5F;
constexpr double kLoudestSeconds = 2;

/// Music keeps to the semitones that it has had for this long, and speech and noise do not. So do
/// the few pitches of drums, but no more of them than chance would have.
constexpr double kLatelySeconds = 8;
constexpr float kLeastSignificance = 1.8F;
/// The share that keeps to them, less the first, adds up over the seconds. From the second sum on
/// it is music, which takes a clear chord half a second and thick hip-hop several.
constexpr double kLeastInTune = 0.03;
constexpr double kMusicSum = 0.18;
constexpr double kMostMusicSum = 0.22;
/// A whole piece needs less. Its concert pitch is named if this share of it agrees.
constexpr double kPieceMusicSum = 0.08;
constexpr float kLeastAgreement = 0.05F;

/// It is a lone voice if that has this share of the evidence, or the second where there is no
/// music.
constexpr float kSungShare = 0.5F;
constexpr float kSpokenShare = 0.15F;

Key key_of(std::size_t number) {
  return {.root = static_cast<int>(number % 12), .scale = number < 12 ? kMajorScale : kMinorScale};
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
  const float gain =
      weight > 0 ? static_cast<float>(seconds) / std::max(weight, kQuietShare * loud_weight_) : 0;
  weigh_music(seconds, gain);

  const bool is_piece = scope_ == Scope::kPiece;
  had_music_ |= music_ > (is_piece ? kPieceMusicSum : kMusicSum);
  if (weight > 0 && (is_piece || music_ > kMusicSum)) {
    const float kept = is_piece ? 1 : 1 - smoothing(seconds, kMemorySeconds);
    heard_.blend(kept, step_, gain);
    sung_.blend(kept, sung_step_, gain);
    heard_seconds_ += seconds;
    decide(seconds);
  }
  step_ = sung_step_ = {};
}

void KeyFinder::weigh_music(double seconds, float gain) {
  const Complex expected = recent_.resultant();
  recent_.blend(1 - smoothing(seconds, kLatelySeconds), step_, gain);
  if (recent_.significance() > kLeastSignificance)
    music_ +=
        gain * (step_.resultant() * std::conj(expected)).real() / (std::abs(expected) + 1e-9F);
  music_ = std::clamp(music_ - kLeastInTune * seconds, 0.0, kMostMusicSum);
}

void KeyFinder::decide(double seconds) {
  const bool is_sung = sung_.total() > (had_music_ ? kSungShare : kSpokenShare) * heard_.total();
  if (!had_music_ && !is_sung) return guess_.reset();
  const Complex resultant = heard_.resultant();
  const bool has_pitch = !is_sung && std::abs(resultant) > kLeastAgreement * heard_.total();
  const double detuning = has_pitch ? std::arg(resultant) / kTwoPi : 0;
  std::array fits = fits_of((is_sung ? sung_ : heard_).names(detuning), is_sung,
                            std::abs(resultant) / heard_.total());

  const auto best = [&] {
    return static_cast<std::size_t>(std::ranges::max_element(fits) - fits.begin());
  };
  std::size_t chosen = best();
  if (guess_ && scope_ == Scope::kStream && heard_seconds_ > kSettleSeconds) {
    const std::size_t held =
        static_cast<std::size_t>(guess_->key.root) + (guess_->key.scale == kMajorScale ? 0 : 12);
    doubt_seconds_ = fits[chosen] > fits[held] + kChallengeMargin ? doubt_seconds_ + seconds : 0;
    if (doubt_seconds_ < kChallengeSeconds) chosen = held;
  }
  const double fit = std::max(std::exchange(fits[chosen], -1), 0.0);
  const double lead = std::max(fit - fits[best()], 0.0);
  const double sureness = fit * std::min(kTiedSureness + 1.5 * lead, kMostSureness);
  guess_ = {.key = key_of(chosen),
            .runner_up = key_of(best()),
            .confidence = sureness * std::min(heard_seconds_ / kSettleSeconds, 1.0),
            .detuning = has_pitch ? std::optional(detuning) : std::nullopt};
}

}  // namespace hpshift
