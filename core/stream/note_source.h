// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/guide.h"
#include "midi/held_notes.h"
#include "music/backing.h"
#include "stream/auto_key.h"

namespace hpshift {

/// Decides which notes a stream is snapped to. The first of these that there is gives them:
///
/// 1. the MIDI keys that are held, unless the harmony parts sing those;
/// 2. a tuning or a key that the user has named;
/// 3. a backing;
/// 4. the key that a tag names, or that `auto-key` hears in the input;
/// 5. `root` and `scale`.
///
/// It allocates only when it is constructed.
class NoteSource {
 public:
  explicit NoteSource(double rate);

  void set_keys(const Keyboard& keyboard, const Settings& settings) noexcept {
    held_.follow(keyboard, settings);
  }
  void set_backing(const Backing& backing) noexcept { backing_ = backing; }
  /// Call this before each hop.
  void update(const Settings& settings) noexcept;

  /// The finder of the input's key. There is one only while `auto-key` is on.
  std::optional<AutoKey>& auto_key() { return auto_key_; }
  const std::optional<AutoKey>& auto_key() const { return auto_key_; }
  std::optional<KeyFinder::Guess> heard_key() const {
    return auto_key_ ? auto_key_->guess() : std::nullopt;
  }

  /// All that a Guide needs to know of the notes.
  Guide::Circumstances circumstances(const Settings& settings) const;
  Notes notes(const Settings& settings) const;
  bool has_keys() const { return held_.grid() != nullptr; }
  bool follows_keys(const Settings& settings) const {
    return has_keys() && !settings.harmony.follows_midi;
  }
  Key key(const Settings& settings) const;
  /// How sure that key is, from 0 to 1.
  double key_confidence(const Settings& settings) const;
  /// A singer is tuned to the nearest semitone, because the guess at the input's key is weak.
  bool doubts_key(const Settings& settings) const;
  /// The frequency of A4 that a backing or an ensemble in the input plays at, or else `tuning`.
  double concert_pitch_hz(const Settings& settings) const;

 private:
  NoteSet notes_of_backing(const Settings& settings) const;
  Notes on_root(const NoteGrid& grid, int root, const Settings& settings) const;
  Notes scale_notes(const Settings& settings, bool takes_all) const;

  std::span<const NoteGrid> scales_ = NoteGrid::of_scales();
  HeldNotes held_;
  std::optional<AutoKey> auto_key_;
  Backing backing_;
  /// The notes that the backing gives, counted from C, and the grid that is made of them. That
  /// begins with all twelve, and so has room for any others.
  NoteSet backing_notes_;
  NoteGrid backing_grid_;
};

}  // namespace hpshift
