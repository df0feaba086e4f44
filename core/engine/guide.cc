// SPDX-License-Identifier: GPL-2.0-or-later

#include "engine/guide.h"

#include "engine/partial.h"

namespace hpshift {
namespace {

/// From this value of `harmonics` up, the partials of a voice end within a few cents of its
/// harmonics. Resampling the voice then gives practically the same result.
constexpr double kLeastHarmonicsForSolo = 0.9;

/// Whether resampling can do what the settings ask for, and there is something for it to do. It
/// multiplies all frequencies by one ratio, and cannot leave the high ones alone.
bool suits_resampling(const Settings& settings, bool plain_pitch) {
  if (settings.band_high_hz > 0) return false;
  if (settings.harmonics >= kLeastHarmonicsForSolo) return true;
  const bool shifts = settings.shift_hz != 0 || settings.lfo_depth_hz != 0;
  const bool resizes = settings.pitch != 1 || settings.tempo != 1 || settings.formant_shift != 1;
  return plain_pitch && resizes && !shifts;
}

/// The condition under which the input counts as a lone voice. With `takes_instruments`, any source
/// that plays one note at a time counts too.
SoloRule rule_for_one_voice(const Settings& settings, bool takes_instruments) {
  if (settings.content == Content::kMusic) return SoloRule::kNever;
  if (settings.content == Content::kVoice) return SoloRule::kAlways;
  if (settings.harmonics > 0 && settings.voices == 1) return SoloRule::kIfLeading;
  return takes_instruments ? SoloRule::kIfMonophonic : SoloRule::kIfAlone;
}

std::optional<Guide::Parts> parts_for(const Settings& settings, const Guide::Circumstances& now) {
  if (!now.notes_of_parts) return std::nullopt;
  return Guide::Parts{.harmony = settings.harmony,
                      .rule = rule_for_one_voice(settings, /*takes_instruments=*/true),
                      .notes = *now.notes_of_parts,
                      .notes_are_chromatic = settings.backing.gives_notes,
                      .keys_hz = now.keys_hz,
                      .level = settings.harmony_level,
                      .spread = settings.harmony_spread};
}

}  // namespace

Guide Guide::of(Job job, const Settings& settings, const Circumstances& now) noexcept {
  const double shift_hz = settings.shift_hz + now.lfo_hz;
  const bool has_notes = now.has_keys || settings.midi_idle == MidiIdle::kScale;
  const double strength = has_notes ? settings.strength : 0;
  const double harmonics = settings.harmonics;
  const int steps = has_notes ? settings.steps : 0;
  const bool plain_pitch = strength == 0 && steps == 0 && (harmonics == 0 || shift_hz == 0);
  const bool plain_shift = plain_pitch && settings.pitch == 1;
  const bool unmoved = plain_shift && settings.shift_hz == 0 && settings.lfo_depth_hz == 0;
  const bool snaps_all = strength == 1 && settings.snap_noise == 1 && harmonics == 0;
  const bool is_live = job == Job::kShift && settings.mode == Mode::kLive;
  // There are no formants to restore if nothing moves. The live engine does a plain shift without
  // its resonators, and so has no envelope for that either.
  const bool holds_formants = settings.formants > 0 && !(is_live ? plain_shift : unmoved);
  const bool reshapes = settings.formant_shift != 1 || holds_formants;
  const bool only_shifts = plain_shift && settings.tempo == 1 && !reshapes;
  return {
      .way = harmonics > 0 ? Way::kNotes
             : only_shifts ? Way::kShift
                           : Way::kPartials,
      .solo_rule = suits_resampling(settings, plain_pitch) ? rule_for_one_voice(settings, is_live)
                                                           : SoloRule::kNever,
      .pitch = settings.pitch,
      .shift_hz = shift_hz,
      .notes = now.notes,
      .strength = strength,
      .steps = steps,
      .snap_noise = settings.snap_noise,
      .glide_ms = settings.glide_ms,
      .edges = settings.edges,
      .band = settings.band(),
      .formants = settings.formants,
      .formant_shift = settings.formant_shift,
      .reshapes = reshapes,
      .transients = settings.transients,
      // Talk over music goes through the vocoder. A consonant swells, and a gate that is made for a
      // drum hit would give it a hard edge, and up to twice its level.
      .pre_echo_gate = job == Job::kStretch && now.is_talk ? 0 : settings.transients,
      .most_voices = settings.voices,
      .harmonics = harmonics,
      .vibrato = settings.vibrato,
      .parts = parts_for(settings, now),
      .backing = now.backing,
      .leans_to_backing =
          settings.backing.gives_notes && (!now.has_keys || settings.harmony.follows_midi),
      .plain_pitch = plain_pitch,
      .plain_shift = plain_shift,
      .neutral = unmoved && settings.formant_shift == 1,
      .keeps_tempo = settings.tempo == 1,
      .snaps_all = snaps_all,
      .uses_additive =
          additive_share_of(static_cast<float>(strength)) > 0 || settings.edges == Edges::kClamp,
      .additive_at_onsets = additive_share_of(static_cast<float>(strength * (1 - harmonics))) > 0,
      .rates_noise =
          strength > 0 && (settings.snap_noise < 1 || settings.glide_ms > 0 || harmonics > 0),
      .merges_peaks_by_note = snaps_all && settings.pitch == 1 && settings.formants == 0 &&
                              settings.formant_shift == 1 && steps == 0 && settings.glide_ms == 0};
}

}  // namespace hpshift
