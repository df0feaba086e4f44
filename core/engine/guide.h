// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/way.h"
#include "settings/band.h"
#include "settings/settings.h"

namespace hpshift {

/// What an engine is to do in one hop. It is decided once from the settings, and the stages read
/// this and never the settings.
struct Guide {
  /// What the stream knows beyond its settings.
  struct Circumstances {
    Notes notes;
    /// They are those of MIDI keys that are held.
    bool from_keys = false;
    double lfo_hz = 0;
  };

  static Guide of(Job job, const Settings& settings, const Circumstances& now) noexcept;

  /// Where `hz` goes if it is drawn to a note by `strength`, and then moved by `steps`.
  double drawn_to(int note, double hz) const {
    return std::lerp(hz, notes.hz(note), strength) * notes.hz(note, steps) / notes.hz(note);
  }

  bool operator==(const Guide&) const = default;

  /// The way of the engine, which is never kSolo, and when the solo stage takes over from it.
  Way way;
  SoloRule solo_rule;

  // Where a partial or a voice goes.
  double pitch;
  double shift_hz;
  Notes notes;
  double strength;
  int steps;
  double snap_noise;
  double glide_ms;
  Edges edges;

  // What is kept as it was.
  Band band;
  double formants;
  double formant_shift;
  /// One of those two has work to do.
  bool reshapes;
  double transients;

  // Voices.
  std::size_t most_voices;
  /// How far a partial goes with its voice instead of going its own way, from 0 to 1.
  double harmonics;
  double vibrato;

  // What all that comes to. Each of the first three implies the one before it.
  /// Nothing is snapped or stepped: every partial goes to pitch f + shift.
  bool plain_pitch;
  /// Every partial moves by the same number of Hz.
  bool plain_shift;
  /// That number is 0 and stays so, and the envelope stays too.
  bool neutral;
  bool keeps_tempo;
  /// Every partial goes all the way to its note, so none has to be moved.
  bool snaps_all;
  /// Some partials may be drawn as stamps, and those that come in with an onset will be.
  bool stamps;
  bool stamps_onsets;
  /// Tones and noise go different ways, and have to be told apart.
  bool rates_noise;
  /// Neighbouring peaks that go to one note may be taken as one partial.
  bool pools_notes;
};

}  // namespace hpshift
