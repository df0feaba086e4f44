#include "voices/voice_finder.h"

#include "support/numbers.h"
#include "voices/refinement.h"
#include "voices/solo.h"

namespace hpshift {
namespace {

/// A threshold for a new voice, and a lower one for a voice that goes on. With only the one, a
/// singer in front of a band comes and goes.
struct Threshold {
  float to_begin;
  float to_go_on;

  float operator()(bool goes_on) const { return goes_on ? to_go_on : to_begin; }
};

/// The search ends at this share of the first voice's score, or after this many false leads.
constexpr float kLeastScoreShare = 0.14F;
constexpr std::size_t kMostFalseLeads = 4;

/// Subharmonics are tried down to this divisor, pitch and distance between harmonics.
constexpr int kMostSubharmonic = 6;
constexpr float kLowestVoiceHz = 40;
constexpr float kClosestHarmonicsBins = 3;
constexpr Threshold kFilledIn{.to_begin = 0.8F, .to_go_on = 0.6F};

/// A voice has three of its first five harmonics clear and in place, or else a share of the power.
constexpr int kFirstHarmonics = 5;
constexpr int kLeastClearHarmonics = 3;
constexpr float kClearHarmonicDb = 15;
constexpr float kInPlace = 0.75F;
constexpr Threshold kLeastDominance{.to_begin = 0.1F, .to_go_on = 0.045F};

/// Its harmonics together stand this many dB above what the peaks of noise reach, or else the
/// sound as a whole has its period.
constexpr int kWeighedHarmonics = 12;
constexpr float kNoisePeakDb = 10;
constexpr Threshold kLeastExcessDb{.to_begin = 5, .to_go_on = 3};
constexpr float kLeastPeriodicity = 0.58F;

/// A voice reaches to this many times its last clear harmonic, or a bass would take the cymbals
/// along. One that is alone, and has this many harmonics, takes its breath and hiss however high
/// they lie.
constexpr float kReach = 3;
constexpr int kSoloHarmonics = 3;

/// How far, as a share, a voice may move in a hop and be the same: first those that hold still are
/// linked, and then those that slide. In one pass, a new note would take an old one's place.
constexpr std::array kLinkRanges{0.015, 0.18};

/// Presence builds up over this long, so that a stray voice in noise has none, and lasts through a
/// consonant or a drum fill.
constexpr double kPresenceRiseSeconds = 0.12;
constexpr double kPresenceFallSeconds = 1;

}  // namespace

VoiceFinder::VoiceFinder(std::size_t capacity, Limits limits)
    : hop_seconds_(limits.hop_seconds),
      lines_(capacity, limits.bin_hz, limits.nyquist_hz),
      ownership_(capacity) {
  combs_.reserve(kMostVoices);
  voices_.reserve(kMostVoices);
  last_.reserve(kMostVoices);
}

void VoiceFinder::reset() noexcept {
  voices_.clear();
  presence_ = 0;
}

Voices VoiceFinder::find(const Evidence& evidence, const Guide& guide) noexcept {
  std::swap(voices_, last_);
  voices_.clear();
  combs_.clear();
  lines_.gather(evidence);
  if (!lines_.all().empty()) collect_combs(evidence, guide);
  refine(combs_, lines_);
  for (const Comb& comb : combs_) voices_.push_back(comb.voice);
  link();

  Voices found{.all = voices_, .presence = follow_presence(), .stray_share = stray_share()};
  if (!voices_.empty()) {
    found.owners = ownership_.assign(evidence, combs_, lines_.bin_hz());
    found.overlaps = ownership_.find_overlaps(lines_, combs_);
  }
  return found;
}

void VoiceFinder::collect_combs(const Evidence& evidence, const Guide& guide) {
  const std::size_t most = guide.most_voices;
  candidates_.propose(lines_, last_);
  for (std::size_t tries = 0; combs_.size() < most && tries < most + kMostFalseLeads; ++tries) {
    const std::optional<Candidates::Winner> winner =
        candidates_.take_best(lines_, combs_.empty() ? 0 : kLeastScoreShare * combs_[0].score);
    if (!winner) return;
    Comb comb = fit(*winner, guide.tries_subharmonics);
    if (is_known(comb)) continue;
    const float periodic =
        combs_.empty() ? periodicity(evidence, comb.voice.hz, lines_.total_power()) : 0;
    if (!is_voice(comb, periodic)) continue;

    comb.score = winner->score;
    comb.voice.slide = winner->spread;
    comb.voice.dominance = std::max(comb.voice.dominance, periodic);
    comb.voice.overtones =
        comb.line(2) != nullptr && comb.line(3) != nullptr && comb.top() >= kSoloHarmonics;
    const bool solo = is_alone(comb.voice) && comb.top() >= kSoloHarmonics;
    const float harmonics = kReach * (static_cast<float>(std::max(comb.top(), 1)) - 0.5F);
    comb.reach_hz = solo ? HUGE_VALF : harmonics * static_cast<float>(comb.voice.hz);
    comb.claim(lines_);
    combs_.push_back(comb);
  }
}

/// The winner may be an overtone of a voice whose fundamental is weak or missing.
Comb VoiceFinder::fit(Candidates::Winner winner, bool tries_subharmonics) const {
  if (const Voice* last = last_near(winner.hz)) winner.spread += 2 * last->roughness;
  const Comb comb(lines_, winner.hz, winner.spread);
  for (int divisor = kMostSubharmonic; tries_subharmonics && divisor > 1; --divisor) {
    const auto hz = static_cast<float>(comb.voice.hz / divisor);
    if (hz < std::max(kLowestVoiceHz, kClosestHarmonicsBins * lines_.bin_hz())) continue;
    const Comb lower(lines_, hz, winner.spread, Comb::last_looked_at(divisor) + divisor - 1);
    if (lower.fills_in(divisor, kFilledIn(last_near(hz) != nullptr)))
      return {lines_, hz, winner.spread};
  }
  return comb;
}

bool VoiceFinder::is_known(const Comb& comb) const {
  return std::ranges::any_of(
      combs_, [&](const Comb& other) { return is_same_pitch(comb.voice.hz, other.voice.hz); });
}

bool VoiceFinder::is_voice(const Comb& comb, float periodic) const {
  int clear = 0;
  float excess_db = 0;
  for (int h = 1; h <= kWeighedHarmonics; ++h) {
    const Line* line = comb.line(h);
    if (line == nullptr) continue;
    if (h <= kFirstHarmonics && comb.nearness(h) > kInPlace &&
        line->prominence_db > kClearHarmonicDb)
      ++clear;
    excess_db += comb.nearness(h) * line->unclaimed / line->weight *
                 std::max(0.0F, line->prominence_db - kNoisePeakDb);
  }
  const bool goes_on = last_near(comb.voice.hz) != nullptr;
  return (clear >= kLeastClearHarmonics || comb.voice.dominance > kLeastDominance(goes_on)) &&
         (excess_db > kLeastExcessDb(goes_on) || periodic > kLeastPeriodicity);
}

const Voice* VoiceFinder::last_near(double hz) const {
  const auto found =
      std::ranges::find_if(last_, [&](const Voice& voice) { return is_same_pitch(voice.hz, hz); });
  return found == last_.end() ? nullptr : &*found;
}

void VoiceFinder::link() {
  std::array<bool, kMostVoices> taken{};
  for (const double range : kLinkRanges) {
    for (Voice& voice : voices_) {
      if (voice.previous != Voice::kNew) continue;
      double nearest = range;
      for (std::size_t l = 0; l < last_.size(); ++l) {
        const double distance = 2 * std::abs(voice.hz - last_[l].hz) / (voice.hz + last_[l].hz);
        if (taken[l] || distance >= nearest) continue;
        nearest = distance;
        voice.previous = static_cast<std::int32_t>(l);
      }
      if (voice.previous == Voice::kNew) continue;
      taken[static_cast<std::size_t>(voice.previous)] = true;
    }
  }
}

float VoiceFinder::stray_share() const {
  float stray = 0;
  float clear = 1e-30F;
  for (const Line& line : lines_.all()) {
    if (line.prominence_db < kClearHarmonicDb) continue;
    clear += line.weight;
    stray += line.unclaimed == line.weight ? line.weight : 0;
  }
  return stray / clear;
}

float VoiceFinder::follow_presence() {
  const double per_second = 1 / (voices_.empty() ? kPresenceFallSeconds : kPresenceRiseSeconds);
  presence_ = approach(presence_, voices_.empty() ? 0.0 : 1.0, per_second * hop_seconds_);
  return static_cast<float>(smoothstep(0.5 + 2.5 * (presence_ - 0.5)));
}

}  // namespace hpshift
