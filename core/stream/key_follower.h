// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "music/key_finder.h"
#include "settings/settings.h"

namespace hpshift {

/// Carries out a KeyChange on a stream, whose key is not known in advance. The settings as the user
/// gave them and the key finder's guesses go in, and the settings that are in force come out.
///
/// With `key=auto`, the scale follows the key that is heard. With `to`, the sound passes
/// untransposed until a tag or the key finder gives its key. The pitch then glides to the interval
/// between the two keys, and keeps that for the rest of the track.
class KeyFollower {
 public:
  /// Forgets the key, so that the next track is judged by itself.
  void start_track() noexcept { *this = {}; }

  /// Moves on by `seconds` of audio, in which the key finder has come to `guess`.
  void advance(const Settings& asked, const std::optional<KeyFinder::Guess>& guess,
               double seconds) noexcept;
  /// The settings that are in force now. Their `auto_key` says whether to go on listening.
  Settings settings_for(const Settings& asked) const noexcept;

 private:
  std::optional<Key> known_key(const KeyChange& change, std::optional<Key> tagged) const;

  /// The key finder's latest guess.
  std::optional<Key> guessed_key_;
  /// How long `to` has been waiting for a guess to become sure.
  double guessing_seconds_ = 0;
  /// The key that `to` transposes from, once it has been chosen for this track.
  std::optional<Key> locked_key_;
  /// The present transposition, on its glide to the interval. It is empty before the track's first
  /// audio, which starts at its interval with no glide.
  std::optional<double> semitones_;
};

/// Whether these settings leave music in the key that it is in, whichever that is.
bool keeps_every_key(const Settings& settings);
/// The key in which music comes out that went in in the key `from`. It is empty if there is no one
/// key to name, as after a frequency shift that is not snapped.
std::optional<Key> key_of_output(Key from, const Settings& asked);

}  // namespace hpshift
