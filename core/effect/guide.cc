#include "effect/guide.h"

#include "effect/partial.h"

namespace hpshift {
namespace {

/// From here on, `harmonics` leaves every partial within a few cents of a whole voice.
constexpr double kWholeVoiceShare = 0.97;

}  // namespace

Guide Guide::of(Job job, const Settings& settings, const Moment& moment) noexcept {
  const double shift_hz = settings.shift_hz + moment.lfo_hz;
  const bool has_notes = moment.from_keys || settings.midi_idle == MidiIdle::kScale;
  const double strength = has_notes ? settings.strength : 0;
  const double harmonics = settings.harmonics;
  const bool plain_pitch = strength == 0 && (harmonics == 0 || shift_hz == 0);
  const bool plain_shift = plain_pitch && settings.pitch == 1;
  const bool snaps_all = strength == 1 && settings.snap_noise == 1 && harmonics == 0;
  // Stretching keeps the shape of a voice that speaks or sings alone.
  const bool only_solo = job == Job::kStretch;
  const bool shapes_solo = only_solo && (settings.tempo != 1 || settings.pitch != 1);
  const double voice_share = shapes_solo ? 1 : harmonics;
  return {.pitch = settings.pitch,
          .shift_hz = shift_hz,
          .notes = moment.notes,
          .strength = strength,
          .snap_noise = settings.snap_noise,
          .glide_ms = settings.glide_ms,
          .edges = settings.edges,
          .band = settings.band(),
          .formants = settings.formants,
          .transients = settings.transients,
          .finds_voices = voice_share > 0,
          .most_voices = only_solo ? 1 : settings.voices,
          .only_solo = only_solo,
          .voice_share = voice_share,
          .keeps_voices_whole = voice_share >= kWholeVoiceShare,
          .vibrato = settings.vibrato,
          .plain_pitch = plain_pitch,
          .plain_shift = plain_shift,
          .neutral = plain_shift && settings.shift_hz == 0 && settings.lfo_depth_hz == 0,
          .keeps_tempo = settings.tempo == 1,
          .snaps_all = snaps_all,
          .stamps = merging(static_cast<float>(strength)) > 0 || settings.edges == Edges::kClamp,
          .stamps_onsets = merging(static_cast<float>(strength * (1 - harmonics))) > 0,
          .rates_noise =
              strength > 0 && (settings.snap_noise < 1 || settings.glide_ms > 0 || harmonics > 0),
          .pools_notes =
              snaps_all && settings.pitch == 1 && settings.formants == 0 && settings.glide_ms == 0,
          .watched = moment.watched};
}

Guide Guide::without_voices() const noexcept {
  Guide guide = *this;
  guide.finds_voices = guide.keeps_voices_whole = false;
  guide.voice_share = 0;
  return guide;
}

}  // namespace hpshift
