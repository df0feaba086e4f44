#include "engine/guide.h"

#include "engine/partial.h"

namespace hpshift {
namespace {

/// From here on, `harmonics` leaves the partials of a voice within a few cents of its harmonics.
constexpr double kWholeVoiceShare = 0.9;

/// Resampling multiplies all of a voice by one ratio, and can spare no high frequencies.
Solos solos_for(const Settings& settings, bool is_live, bool plain_pitch) {
  const bool is_whole = settings.harmonics >= kWholeVoiceShare;
  if (is_live) return is_whole || plain_pitch ? Solos::kAll : Solos::kNone;
  if (settings.band_high_hz > 0) return Solos::kNone;
  if (!plain_pitch)
    return !is_whole ? Solos::kNone : settings.voices == 1 ? Solos::kAll : Solos::kSliding;
  const bool shifts = settings.shift_hz != 0 || settings.lfo_depth_hz != 0;
  const bool resizes = settings.pitch != 1 || settings.tempo != 1 || settings.formant_shift != 1;
  return resizes && !shifts ? Solos::kSliding : Solos::kNone;
}

}  // namespace

Guide Guide::of(Job job, const Settings& settings, const Circumstances& now) noexcept {
  const double shift_hz = settings.shift_hz + now.lfo_hz;
  const bool has_notes = now.from_keys || settings.midi_idle == MidiIdle::kScale;
  const double strength = has_notes ? settings.strength : 0;
  const double harmonics = settings.harmonics;
  const int steps = has_notes ? settings.steps : 0;
  const bool plain_pitch = strength == 0 && steps == 0 && (harmonics == 0 || shift_hz == 0);
  const bool plain_shift = plain_pitch && settings.pitch == 1;
  const bool unmoved = plain_shift && settings.shift_hz == 0 && settings.lfo_depth_hz == 0;
  const bool snaps_all = strength == 1 && settings.snap_noise == 1 && harmonics == 0;
  const bool is_live = job == Job::kShift && settings.mode == Mode::kLive;
  // The live engine shifts without resonators, and so has no envelope to hold.
  const bool holds_formants = settings.formants > 0 && !(is_live ? plain_shift : unmoved);
  return {.pitch = settings.pitch,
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
          .reshapes = settings.formant_shift != 1 || holds_formants,
          .transients = settings.transients,
          .most_voices = settings.voices,
          .harmonics = harmonics,
          .solos = solos_for(settings, is_live, plain_pitch),
          .vibrato = settings.vibrato,
          .plain_pitch = plain_pitch,
          .plain_shift = plain_shift,
          .neutral = unmoved && settings.formant_shift == 1,
          .keeps_tempo = settings.tempo == 1,
          .snaps_all = snaps_all,
          .stamps = merging(static_cast<float>(strength)) > 0 || settings.edges == Edges::kClamp,
          .stamps_onsets = merging(static_cast<float>(strength * (1 - harmonics))) > 0,
          .rates_noise =
              strength > 0 && (settings.snap_noise < 1 || settings.glide_ms > 0 || harmonics > 0),
          .pools_notes = snaps_all && settings.pitch == 1 && settings.formants == 0 &&
                         settings.formant_shift == 1 && steps == 0 && settings.glide_ms == 0,
          .watched = now.watched};
}

}  // namespace hpshift
