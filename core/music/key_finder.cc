#include "music/key_finder.h"

#include <algorithm>
#include <numeric>

#include "support/numbers.h"

namespace hpshift {
namespace {

/// How much each semitone above the root counts for a key: notes of the scale 1, and those of the
/// tonic chord more. The minor key's leading note is not held against it.
constexpr std::array kMajorProfile{1.6, 0.0, 1.0, 0.0, 1.3, 1.0, 0.0, 1.5, 0.0, 1.0, 0.0, 0.9};
constexpr std::array kMinorProfile{1.6, 0.0, 1.0, 1.3, 0.0, 1.0, 0.0, 1.5, 1.0, 0.0, 0.8, 0.3};

/// Evidence fades over this much music. Pauses and speech do not count.
constexpr double kMemorySeconds = 20;
/// A first key is named after this much music, and changed freely until it has settled.
constexpr double kFirstGuessSeconds = 0.5;
constexpr double kSettleSeconds = 7;
/// From then on, another has to fit better by this much for this long.
constexpr double kChallengeMargin = 0.06;
constexpr double kChallengeSeconds = 3;
constexpr double kEarlyMargin = 0.01;

/// Music has its partials on the semitones, and speech and noise anywhere. On a scale of 0 for
/// anywhere and 1 for exactly on them, this much is music.
constexpr double kMusicInTune = 0.35;
constexpr double kInTuneSeconds = 0.7;

/// Records are seldom exactly at concert pitch. Their own is averaged over this long, with a little
/// weight for the pitch that is expected.
constexpr double kTuningSeconds = 5;
constexpr float kTuningPrior = 0.05F;

/// With a mean of 0 and a length of 1, so that the product of two is their correlation.
std::array<double, 12> standardised(std::array<double, 12> values) noexcept {
  const double mean = std::reduce(values.begin(), values.end()) / 12;
  for (double& value : values) value -= mean;
  const double scale =
      1 / std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 1e-30));
  for (double& value : values) value *= scale;
  return values;
}

const std::array kStandardMajor = standardised(kMajorProfile);
const std::array kStandardMinor = standardised(kMinorProfile);

}  // namespace

void KeyFinder::start_afresh() noexcept {
  const std::optional<Key> key = key_;
  *this = {};
  key_ = key;
}

void KeyFinder::hear(double semitones, float amplitude) noexcept {
  const double tuned = semitones - detuning_semitones_;
  const Complex place = phasor(semitones);
  const double in_tune = (place * std::conj(own_pitch_)).real();
  const auto note =
      static_cast<std::size_t>((static_cast<int>(tuned - wrap_turns(tuned)) % 12 + 12) % 12);
  step_[note] += amplitude * (1 + in_tune) / 2;
  step_in_tune_ += amplitude * in_tune;
  step_tuning_ += amplitude * place;
  step_weight_ += amplitude;
}

void KeyFinder::finish_step(double seconds) noexcept {
  const double in_tune = step_weight_ > 0 ? step_in_tune_ / step_weight_ : 0;
  if (step_weight_ > 0)
    tuning_ += smoothing(seconds, kTuningSeconds) *
               (step_tuning_ / static_cast<float>(step_weight_) - tuning_);
  detuning_semitones_ = std::arg(tuning_ + kTuningPrior) / kTwoPi;
  own_pitch_ = phasor(detuning_semitones_);
  in_tune_ += smoothing(seconds, kInTuneSeconds) * (in_tune - in_tune_);
  if (in_tune_ > kMusicInTune && in_tune > kMusicInTune) {
    // Every step of music weighs the same, so a loud chord does not outvote a quiet phrase.
    const double kept = std::exp(-seconds / kMemorySeconds);
    for (std::size_t note = 0; note < 12; ++note)
      chroma_[note] = kept * chroma_[note] + seconds * step_[note] / step_weight_;
    heard_seconds_ += seconds;
    decide(seconds);
  }
  step_ = {};
  step_tuning_ = {};
  step_weight_ = step_in_tune_ = 0;
}

void KeyFinder::decide(double seconds) {
  if (heard_seconds_ < kFirstGuessSeconds) return;
  // The root evens out how often each note was played: whether it is played at all says more.
  Chroma heard{};
  std::ranges::transform(chroma_, heard.begin(), [](double sum) { return std::sqrt(sum); });
  heard = standardised(heard);
  const auto fit = [&](Key key) {
    const Chroma& profile = key.scale == kMajorScale ? kStandardMajor : kStandardMinor;
    const auto octave = profile.end() - key.root;
    return std::inner_product(profile.begin(), octave, heard.begin() + key.root,
                              std::inner_product(octave, profile.end(), heard.begin(), 0.0));
  };
  Key best;
  double best_fit = -1;
  for (const int scale : {kMajorScale, kMinorScale}) {
    for (int root = 0; root < 12; ++root) {
      if (const double candidate = fit({root, scale}); candidate > best_fit) {
        best = {root, scale};
        best_fit = candidate;
      }
    }
  }
  const bool settled = heard_seconds_ > kSettleSeconds;
  const bool challenged =
      !key_ || best_fit > fit(*key_) + (settled ? kChallengeMargin : kEarlyMargin);
  doubt_seconds_ = challenged ? doubt_seconds_ + seconds : 0;
  if (challenged && (!settled || doubt_seconds_ > kChallengeSeconds)) key_ = best;
  confidence_ = std::max(fit(*key_), 0.0) * std::min(heard_seconds_ / kSettleSeconds, 1.0);
}

}  // namespace hpshift
