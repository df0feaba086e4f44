// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "music/key_finder.h"
#include "settings/settings.h"

namespace hpshift {

/// Carries out the KeyChange of a stream, whose key is not known in advance.
///
/// For `key=auto`, the notes follow the key that is heard. For `to`, the sound passes untransposed
/// until a tag or the sound gives the key. It then glides to its interval, and keeps that for the
/// rest of the track.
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

  /// The finder's latest guess, how long it has had one, and the key that has been taken for good.
  std::optional<Key> guessed_;
  double guessing_seconds_ = 0;
  std::optional<Key> taken_;
  /// How far the glide has come. Nothing before the track's first audio, which needs no glide.
  std::optional<double> semitones_;
};

/// Whether these settings leave music in the key that it is in, whichever that is.
bool keeps_every_key(const Settings& settings);
/// The key that music in the key `from` comes out in. Nothing if there is no one key to name, as
/// after a frequency shift that is not snapped.
std::optional<Key> key_of_output(Key from, const Settings& asked);

}  // namespace hpshift
