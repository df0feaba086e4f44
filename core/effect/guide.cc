#include "effect/guide.h"

#include "effect/partial.h"

namespace hpshift {
namespace {

/// From here on, `harmonics` leaves every partial within a few cents of a whole voice.
constexpr double kWholeVoiceShare = 0.97;

/// From this tempo on, a window holds more of a syllable than it may blur.
constexpr double kFastTempo = 1.4;

/// From a fourth on, the formants of a voice would be drawn on harmonics that are mostly breath.
/// The window of `low-latency` is too short to tell those apart at any interval, and that of
/// `quality` too long.
bool is_transposed_far(const Settings& settings, bool plain_pitch) {
  constexpr double kFarRatio = 1.3;
  const bool is_short_or_long =
      settings.mode == Mode::kLowLatency || settings.mode == Mode::kQuality;
  return plain_pitch && settings.shift_hz == 0 && settings.lfo_depth_hz == 0 &&
         settings.formants > 0 &&
         std::max(settings.pitch, 1 / settings.pitch) > (is_short_or_long ? 1 : kFarRatio) &&
         !settings.band().is_limited();
}

bool is_better_resampled(Job job, const Settings& settings, bool plain_pitch) {
  if (is_transposed_far(settings, plain_pitch)) return true;
  if (job == Job::kStretch) return settings.tempo >= kFastTempo;
  const bool whole = settings.harmonics >= kWholeVoiceShare;
  if (settings.mode == Mode::kLive) return whole || plain_pitch;
  // The vocoder is the safer way for what may be a chord, and the only one that can spare a band.
  return whole && !plain_pitch && (settings.voices == 1 || settings.lookahead_ms > 0) &&
         !settings.band().is_limited();
}

}  // namespace

Guide Guide::of(Job job, const Settings& settings, const Moment& moment) noexcept {
  const double shift_hz = settings.shift_hz + moment.lfo_hz;
  const bool has_notes = moment.from_keys || settings.midi_idle == MidiIdle::kScale;
  const double strength = has_notes ? settings.strength : 0;
  const double harmonics = settings.harmonics;
  const int steps = has_notes ? settings.steps : 0;
  const bool plain_pitch = strength == 0 && steps == 0 && (harmonics == 0 || shift_hz == 0);
  const bool plain_shift = plain_pitch && settings.pitch == 1;
  const bool unmoved = plain_shift && settings.shift_hz == 0 && settings.lfo_depth_hz == 0;
  const bool snaps_all = strength == 1 && settings.snap_noise == 1 && harmonics == 0;
  // Stretching and transposing keep the shape of a voice that speaks or sings alone.
  const bool only_solo = job == Job::kStretch || (settings.mode != Mode::kLive && harmonics == 0 &&
                                                  is_transposed_far(settings, plain_pitch));
  const bool shapes_solo = only_solo && (settings.tempo != 1 || settings.pitch != 1);
  const double voice_share = shapes_solo ? 1 : harmonics;
  return {.pitch = settings.pitch,
          .shift_hz = shift_hz,
          .notes = moment.notes,
          .strength = strength,
          .steps = steps,
          .snap_noise = settings.snap_noise,
          .glide_ms = settings.glide_ms,
          .edges = settings.edges,
          .band = settings.band(),
          .formants = settings.formants,
          .formant_shift = settings.formant_shift,
          .reshapes = settings.formant_shift != 1 || (settings.formants > 0 && !unmoved),
          .transients = settings.transients,
          .finds_voices = voice_share > 0,
          .most_voices = only_solo ? 1 : settings.voices,
          .tries_subharmonics = true,
          .only_solo = only_solo,
          .voice_share = voice_share,
          .resamples_solo = is_better_resampled(job, settings, plain_pitch),
          .models_notes = harmonics >= kWholeVoiceShare && settings.voices > 1 && !plain_pitch,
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
          .watched = moment.watched};
}

Guide Guide::for_band(bool is_sure) const noexcept {
  Guide guide = *this;
  // Drums have their own share of each bin, and no partial is snapped by itself.
  guide.transients = 0;
  // Only a lead is wanted. The other notes would fill in the harmonics of any subharmonic of it.
  guide.most_voices = std::min<std::size_t>(most_voices, 2);
  guide.tries_subharmonics = !is_sure;
  guide.stamps = guide.rates_noise = false;
  return guide;
}

Guide Guide::without_voices() const noexcept {
  Guide guide = *this;
  guide.finds_voices = false;
  guide.voice_share = 0;
  return guide;
}

}  // namespace hpshift
