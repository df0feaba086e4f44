// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "midi/keyboard.h"
#include "settings/settings.h"

namespace hpshift {

/// Turns the sounding notes of a Keyboard into a NoteGrid to snap to, whose root is middle C. It
/// allocates only when it is constructed.
class HeldNotes {
 public:
  /// With `midi-octaves=all`, the most different pitches within an octave. Any further ones are
  /// left out. Only bends and tunings on several channels can give more than twelve.
  static constexpr std::size_t kMostPitchClasses = 24;

  explicit HeldNotes(double rate);

  /// Rebuilds the grid if the keyboard, or a setting that concerns it, has changed.
  void follow(const Keyboard& keyboard, const Settings& settings) noexcept;

  /// The grid of the notes that are held, or null while there are none.
  const NoteGrid* grid() const { return cents_.empty() ? nullptr : &grid_; }
  /// For `harmony=midi`: the highest notes that are held, as ratios to middle C, in the octaves in
  /// which they are played. They are in no order, and unused places are 0.
  const std::array<double, kMostParts>& highest_keys() const { return highest_keys_; }

 private:
  void add(double cents, std::size_t most);
  void add_to_highest(double ratio);

  double nyquist_hz_;

  // What the grid was last built from.
  Keyboard keyboard_;
  MidiOctaves octaves_ = MidiOctaves::kAll;
  unsigned channel_ = 0;
  double tuning_hz_ = 0;

  std::array<double, kMostParts> highest_keys_{};
  /// The degrees of the grid in cents from middle C, ascending and without repeats.
  std::vector<double> cents_;
  NoteGrid grid_;
};

}  // namespace hpshift
