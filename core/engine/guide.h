// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/way.h"
#include "music/backing.h"
#include "settings/band.h"
#include "settings/settings.h"

namespace hpshift {

/// The instructions for one hop: the settings, the notes in use, and the decisions that follow from
/// them, such as which stages have work to do.
///
/// Guide::of() makes those decisions in one place. The engines and the solo stage read only the
/// guide, and never the Settings. A field without a comment is a plain copy of a setting.
struct Guide {
  /// What a guide depends on apart from the settings. It can change from hop to hop.
  struct Circumstances {
    /// The notes to snap to.
    Notes notes;
    /// Whether any MIDI keys are held.
    bool has_keys = false;
    /// What the backing has played, or null if there is none.
    const Backing* backing = nullptr;
    /// Becomes Parts::notes. It is empty if there are no harmony parts.
    std::optional<Notes> notes_of_parts{};
    /// Becomes Parts::keys_hz.
    std::array<double, kMostParts> keys_hz{};
    /// What the LFO adds to the shift in this hop.
    double lfo_hz = 0;
    /// The listener is running, and hears talk.
    bool is_talk = false;
  };

  /// The instructions for the harmony parts of a lone voice.
  struct Parts {
    Harmony harmony;
    /// The condition under which the parts sound. It can hold while the lead itself goes through
    /// the engine.
    SoloRule rule;
    /// The notes that the parts may sing.
    Notes notes;
    /// Whether `notes` has all twelve semitones, because a backing gives the notes.
    bool notes_are_chromatic;
    /// For `harmony=midi`, the frequencies of the MIDI keys that are held. Unused places are 0.
    std::array<double, kMostParts> keys_hz;
    /// The setting `harmony-level`.
    double level;
    /// The setting `harmony-spread`.
    double spread;

    bool operator==(const Parts&) const = default;
  };

  static Guide of(Job job, const Settings& settings, const Circumstances& now) noexcept;

  /// The frequency that `hz` ends at if it is pulled towards `note` by `strength`, and then moved
  /// along the scale by `steps`.
  double snapped_hz(int note, double hz) const {
    return std::lerp(hz, notes.hz(note), strength) * notes.hz(note, steps) / notes.hz(note);
  }

  bool operator==(const Guide&) const = default;

  /// The method that the engine uses. It is never kSolo.
  Way way;
  /// The condition under which the solo stage takes over from the engine.
  SoloRule solo_rule;

  // Where a partial or a voice goes.

  double pitch;
  /// The shift, with the LFO added.
  double shift_hz;
  /// The notes to snap to.
  Notes notes;
  /// The setting, or 0 while `midi-idle=pass` applies.
  double strength;
  /// The setting, or 0 while `midi-idle=pass` applies.
  int steps;
  double snap_noise;
  double glide_ms;
  Edges edges;

  // What is protected from the effect.

  Band band;
  double formants;
  double formant_shift;
  /// Whether the spectral envelope has to be corrected, for `formants` or `formant_shift`.
  bool reshapes;
  double transients;
  /// How far a new sound is kept from being heard before its onset, from 0 to 1; see Gate.
  double pre_echo_gate;

  // Whole notes, harmony and the backing.

  std::size_t most_voices;
  /// How far a partial follows its fundamental instead of being snapped by itself, from 0 to 1.
  double harmonics;
  double vibrato;
  /// Empty if there are no harmony parts.
  std::optional<Parts> parts;

  /// What the backing has played, or null if there is none. It is valid only during the hop.
  const Backing* backing;
  /// Whether a voice that lies between two notes prefers the one that the backing plays more.
  bool leans_to_backing;

  // Special cases, in which stages can skip work. `neutral` implies `plain_shift`, and that implies
  // `plain_pitch`.

  /// Nothing is snapped or stepped, so a partial at f goes to pitch * f + shift.
  bool plain_pitch;
  /// `pitch` is 1 as well, so every partial moves by the same number of Hz.
  bool plain_shift;
  /// There is no shift, no LFO and no formant shift either, so no frequency changes.
  bool neutral;
  /// `tempo` is 1.
  bool keeps_tempo;
  /// Every partial goes all the way to its note. All can then be synthesised as steady sinusoids,
  /// and none needs peak shifting.
  bool snaps_all;
  /// Some partials may be synthesised as steady sinusoids, instead of by peak shifting.
  bool uses_additive;
  /// That also goes for the partials that begin at an onset.
  bool additive_at_onsets;
  /// Tones and noise are treated differently, so the noisiness of each partial has to be measured.
  bool rates_noise;
  /// Neighbouring peaks that go to one note may be merged into one partial.
  bool merges_peaks_by_note;
};

}  // namespace hpshift
