#include "sung_key.h"

#include <algorithm>
#include <numeric>

#include "common.h"

namespace hpshift::tool {
namespace {

/// A voice is alone with this share of a hop's power, and has to be for this share of the sound.
constexpr float kAloneShare = 0.8F;
constexpr double kLeastAloneShare = 0.5;

constexpr std::array kMajorDegrees{0, 2, 4, 5, 7, 9, 11};
constexpr int kRelativeMinor = 9;

/// Time on the tonic chord counts as this many semitones of fit. It decides between keys that have
/// all the sung notes, as a major key and its relative minor do.
constexpr double kTonicWorth = 0.03;

double semitones_between(double a, double b) {
  return std::abs(std::remainder(a - b, 12));
}

}  // namespace

void SungKey::hear(const Findings& found, double tuning_hz) {
  double power = 0;
  for (const Partial& partial : found.partials) power += partial.power;
  const double weight = std::sqrt(power);
  if (found.way == Way::kSolo && found.voices.empty()) return;
  all_ += weight;
  if (found.voices.empty() || found.voices[0].dominance < kAloneShare) return;
  alone_ += weight;
  const long place = std::lround(note_of(found.voices[0].hz, tuning_hz) * kPlacesPerSemitone);
  sung_.at(static_cast<std::size_t>(std::max(place, 0L)) % sung_.size()) += weight;
}

std::optional<FoundKey> SungKey::best() const {
  if (alone_ <= kLeastAloneShare * all_) return std::nullopt;
  const auto mean = [&](auto value_at) {
    double sum = 0;
    for (std::size_t i = 0; i < sung_.size(); ++i)
      sum += sung_.at(i) * value_at(static_cast<double>(i) / kPlacesPerSemitone);
    return sum / alone_;
  };
  const auto share_on = [&](int note) {
    return mean([&](double place) { return semitones_between(place, note) < 0.5 ? 1 : 0; });
  };
  FoundKey best{};
  double best_score = -HUGE_VAL;
  for (int major = 0; major < 12; ++major) {
    const double miss = mean([&](double place) {
      double least = 12;
      for (const int degree : kMajorDegrees)
        least = std::min(least, semitones_between(place, major + degree));
      return least;
    });
    double in_key = 0;
    for (const int degree : kMajorDegrees) in_key += share_on(major + degree);
    for (const bool minor : {false, true}) {
      const int root = (major + (minor ? kRelativeMinor : 0)) % 12;
      const double tonic =
          2 * share_on(root) + share_on(root + (minor ? 3 : 4)) + share_on(root + 7);
      if (kTonicWorth * tonic - miss <= best_score) continue;
      best_score = kTonicWorth * tonic - miss;
      best = {.key = {.root = root, .scale = minor ? kMinorScale : kMajorScale},
              .confidence = in_key};
    }
  }
  return best;
}

}  // namespace hpshift::tool
