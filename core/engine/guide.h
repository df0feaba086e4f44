// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/way.h"
#include "music/backing.h"
#include "settings/band.h"
#include "settings/settings.h"

namespace hpshift {

/// What an engine is to do in one hop. It is decided once from the settings, and the stages read
/// this and never the settings.
struct Guide {
  /// What the stream knows beyond its settings.
  struct Circumstances {
    Notes notes;
    /// MIDI keys are held.
    bool has_keys = false;
    const Backing* backing = nullptr;
    /// Only if there are harmony parts: see Parts.
    std::optional<Notes> notes_of_parts{};
    std::array<double, kMostParts> keys_hz{};
    double lfo_hz = 0;
  };

  /// What the harmony parts of a lone voice are to do.
  struct Parts {
    Harmony harmony;
    /// When the input counts as a lone voice. It need not be resampled itself.
    SoloRule rule;
    /// The notes that the parts may sing.
    Notes notes;
    /// Those are all twelve semitones, because a backing gives the notes.
    bool notes_are_chromatic;
    /// For `harmony=midi`: the keys that are held, and 0 for the rest.
    std::array<double, kMostParts> keys_hz;
    double level;
    double spread;

    bool operator==(const Parts&) const = default;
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
  std::optional<Parts> parts;

  /// Null if there is no backing. It is valid only during the hop.
  const Backing* backing;
  /// A voice that lies between two notes leans to the one that the backing plays more.
  bool leans_to_backing;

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
  bool uses_additive;
  bool additive_at_onsets;
  /// Tones and noise go different ways, and have to be told apart.
  bool rates_noise;
  /// Neighbouring peaks that go to one note may be taken as one partial.
  bool merges_peaks_by_note;
};

}  // namespace hpshift
