// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "midi/keyboard.h"
#include "settings/settings.h"

namespace hpshift {

/// The notes of a keyboard as a grid, counted from middle C. Allocates only when it is constructed.
class HeldNotes {
 public:
  /// Different pitches in an octave, which only bends can take beyond twelve. Further ones are left
  /// out.
  static constexpr std::size_t kMostPitchClasses = 24;

  explicit HeldNotes(double rate);

  void follow(const Keyboard& keyboard, const Settings& settings) noexcept;

  /// Null while no note is held.
  const NoteGrid* grid() const { return cents_.empty() ? nullptr : &grid_; }
  /// The highest keys that are held, as ratios to middle C, in the octaves in which they are
  /// played. The rest of the array is 0.
  const std::array<double, kMostParts>& highest_keys() const { return highest_keys_; }

 private:
  void add(double cents, std::size_t most);
  void add_to_highest(double ratio);

  double nyquist_hz_;
  Keyboard keyboard_;
  MidiOctaves octaves_ = MidiOctaves::kAll;
  unsigned channel_ = 0;
  double tuning_hz_ = 0;
  std::array<double, kMostParts> highest_keys_{};
  std::vector<double> cents_;
  NoteGrid grid_;
};

}  // namespace hpshift
