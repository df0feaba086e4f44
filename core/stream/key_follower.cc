// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/key_follower.h"

#include "support/numbers.h"

namespace hpshift {
namespace {

/// `to` takes a key once the finder is this sure of it. Clear chords get there in about 7 s.
constexpr double kSureConfidence = 0.75;
/// If the finder never becomes that sure, `to` takes its best guess after this long.
constexpr double kLongestDoubtSeconds = 15;
/// The speed of the glide to a new interval. The widest, a tritone, takes half a second.
constexpr double kGlideSemitonesPerSecond = 12;
/// A transposition that is further than this from whole semitones lands between two keys.
constexpr double kMostDetuningSemitones = 0.35;

/// Whether the output is drawn to, or stepped along, a set of notes other than the chromatic scale.
bool snaps_to_a_key(const Settings& settings) {
  const bool has_all_notes = !settings.auto_key && !settings.notes && !settings.scala &&
                             !settings.backing.gives_notes && settings.scale == kChromaticScale;
  return (settings.strength > 0 || settings.steps != 0) && !has_all_notes;
}

/// Whether partials are moved by a number of Hz, which takes them out of any key.
bool shifts_frequencies(const Settings& settings) {
  return settings.shift_hz != 0 || settings.lfo_depth_hz != 0;
}

}  // namespace

/// The key of the input, as far as it is known. A tag comes before anything that was heard.
std::optional<Key> KeyFollower::known_key(const KeyChange& change,
                                          std::optional<Key> tagged) const {
  if (tagged) return tagged;
  return change.to ? locked_key_ : guessed_key_;
}

void KeyFollower::advance(const Settings& asked, const std::optional<KeyFinder::Guess>& guess,
                          double seconds) noexcept {
  guessed_key_ = guess ? std::optional(guess->key) : std::nullopt;
  double wanted_semitones = 0;
  if (asked.key_change && asked.key_change->to) {
    // A guess with no confidence at all is left over from the last track.
    if (!locked_key_ && guess && guess->confidence > 0) {
      guessing_seconds_ += seconds;
      if (guess->confidence >= kSureConfidence || guessing_seconds_ > kLongestDoubtSeconds)
        locked_key_ = guess->key;
    }
    if (const std::optional<Key> from = known_key(*asked.key_change, asked.tagged_key))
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
  const std::optional<Key> from = known_key(change, asked.tagged_key);
  if (from) change.apply(*from, settings);
  if (!change.to) return settings;

  settings.auto_key = !from;
  if (!from && guessed_key_) {
    settings.root = guessed_key_->root;
    settings.scale = guessed_key_->scale;
  }
  if (!from || (semitones_ && *semitones_ != change.to->semitones_from(*from))) {
    // Until the sound has arrived in the new key, its notes are not those of the scale.
    settings.pitch = ratio_of(semitones_.value_or(0));
    settings.strength = 0;
    settings.steps = 0;
  }
  return settings;
}

bool keeps_every_key(const Settings& settings) {
  return settings.mix == 0 || (!settings.key_change && settings.pitch == 1 && settings.steps == 0 &&
                               !shifts_frequencies(settings) && !snaps_to_a_key(settings));
}

std::optional<Key> key_of_output(Key from, const Settings& asked) {
  if (keeps_every_key(asked)) return from;
  Settings settings = asked;
  if (asked.key_change) asked.key_change->apply(from, settings);

  std::optional<Key> key;
  if (snaps_to_a_key(settings)) {
    if (settings.notes || settings.scala || settings.backing.gives_notes || settings.strength < 1)
      return std::nullopt;
    const bool follows_input = settings.auto_key && !settings.key_change;
    key = follows_input ? from : Key{.root = settings.root, .scale = settings.scale};
  } else {
    // If there are steps here, they are those of the chromatic scale, and so are semitones.
    const double semitones = semitones_in(settings.pitch) + settings.steps;
    if (shifts_frequencies(settings) ||
        std::abs(semitones - std::round(semitones)) > kMostDetuningSemitones)
      return std::nullopt;
    key = {.root = (from.root + static_cast<int>(std::lround(semitones)) + 48) % 12,
           .scale = from.scale};
  }
  // If the dry signal is mixed in and the key has changed, the output is in two keys at once.
  return settings.mix == 1 || key == from ? key : std::nullopt;
}

}  // namespace hpshift
