// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/guide.h"
#include "midi/held_notes.h"
#include "music/backing.h"
#include "stream/auto_key.h"

namespace hpshift {

/// Decides which notes a stream is snapped to. The settings, the MIDI keys, the backing and the key
/// that is heard go in, and Notes come out. The first of these sources that is present gives them:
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

  /// Sets the MIDI keys that are held.
  void set_keys(const Keyboard& keyboard, const Settings& settings) noexcept {
    held_.follow(keyboard, settings);
  }
  void set_backing(const Backing& backing) noexcept { backing_ = backing; }
  /// Rebuilds the grid of the backing's notes if they have changed. Call it before each hop.
  void update(const Settings& settings) noexcept;

  /// The finder of the input's key. There is one only while `auto-key` is on.
  std::optional<AutoKey>& auto_key() { return auto_key_; }
  const std::optional<AutoKey>& auto_key() const { return auto_key_; }
  /// The estimate of that finder, if it has one.
  std::optional<KeyFinder::Guess> heard_key() const {
    return auto_key_ ? auto_key_->guess() : std::nullopt;
  }

  /// All that a Guide needs to know of the notes.
  Guide::Circumstances circumstances(const Settings& settings) const;
  /// The notes to snap to.
  Notes notes(const Settings& settings) const;
  /// Whether any MIDI keys are held.
  bool has_keys() const { return held_.grid() != nullptr; }
  /// Whether those are the notes to snap to.
  bool follows_keys(const Settings& settings) const {
    return has_keys() && !settings.harmony.follows_midi;
  }
  /// The key in use: that of the backing, of a tag, of `auto-key`, or of `root` and `scale`.
  Key key(const Settings& settings) const;
  /// How sure that key is, from 0 to 1.
  double key_confidence(const Settings& settings) const;
  /// Whether a singer is tuned to the nearest semitone, because the estimate of the input's key is
  /// too weak to use.
  bool ignores_weak_key(const Settings& settings) const;
  /// The frequency of A4 that a backing or an ensemble in the input plays at, or else `tuning`.
  double concert_pitch_hz(const Settings& settings) const;

 private:
  NoteSet notes_of_backing(const Settings& settings) const;
  Notes on_root(const NoteGrid& grid, int root, const Settings& settings) const;
  Notes scale_notes(const Settings& settings, bool is_chromatic) const;

  /// The grids of the built-in scales. Taking them here builds them before processing begins.
  std::span<const NoteGrid> scales_ = NoteGrid::of_scales();
  HeldNotes held_;
  std::optional<AutoKey> auto_key_;
  Backing backing_;
  /// The pitch classes that the backing gives at present, counted from C.
  NoteSet backing_notes_;
  /// The grid of those. It is first built with all twelve, so that rebuilding it never allocates.
  NoteGrid backing_grid_;
};

}  // namespace hpshift
