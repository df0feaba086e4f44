#include "stream/key_follower.h"

#include "support/numbers.h"

namespace hpshift {
namespace {

/// `to` takes a key once the finder is this sure of it. Clear chords get there in about 7 s.
constexpr double kSureConfidence = 0.75;
/// If the finder never becomes that sure, `to` takes its best guess after this long.
constexpr double kLongestDoubtSeconds = 15;
/// The widest interval, a tritone, takes half a second.
constexpr double kGlideSemitonesPerSecond = 12;

}  // namespace

std::optional<Key> KeyFollower::known_key(const KeyChange& change) const {
  if (!change.to) return guessed_;
  return change.tagged ? change.tagged : taken_;
}

void KeyFollower::advance(const Settings& asked, const std::optional<KeyFinder::Guess>& guess,
                          double seconds) noexcept {
  guessed_ = guess ? std::optional(guess->key) : std::nullopt;
  double wanted_semitones = 0;
  if (asked.key_change && asked.key_change->to) {
    // A guess with no confidence at all is left over from the last track.
    if (!taken_ && guess && guess->confidence > 0) {
      guessing_seconds_ += seconds;
      if (guess->confidence >= kSureConfidence || guessing_seconds_ > kLongestDoubtSeconds)
        taken_ = guess->key;
    }
    if (const std::optional<Key> from = known_key(*asked.key_change))
      wanted_semitones = asked.key_change->to->semitones_from(*from);
  }
  if (seconds == 0) return;
  semitones_ = approach(semitones_.value_or(wanted_semitones), wanted_semitones,
                        kGlideSemitonesPerSecond * seconds);
}

Settings KeyFollower::settings_for(const Settings& asked) const noexcept {
  Settings settings = asked;
  if (!asked.key_change) return settings;
  const KeyChange& change = *asked.key_change;
  const std::optional<Key> from = known_key(change);
  if (from) change.apply(*from, settings);
  if (!change.to) return settings;

  settings.auto_key = !from;
  if (!from && guessed_) {
    settings.root = guessed_->root;
    settings.scale = guessed_->scale;
  }
  if (!from || (semitones_ && *semitones_ != change.to->semitones_from(*from))) {
    // Until the sound has arrived in the new key, its notes are not those of the scale.
    settings.pitch = ratio_of(semitones_.value_or(0));
    settings.strength = 0;
    settings.steps = 0;
  }
  return settings;
}

}  // namespace hpshift
