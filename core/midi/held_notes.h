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

 private:
  void add(double cents, std::size_t most);

  double nyquist_hz_;
  Keyboard keyboard_;
  MidiOctaves octaves_ = MidiOctaves::kAll;
  unsigned channel_ = 0;
  double tuning_hz_ = 0;
  std::vector<double> cents_;
  NoteGrid grid_;
};

}  // namespace hpshift
