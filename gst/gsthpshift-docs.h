// SPDX-License-Identifier: GPL-2.0-or-later

// The documentation of hpshift's properties, in the order in which install_properties() installs
// them. They are made from the tables in core/settings, so their blocks have no code to stand over.
// The element, its pads and its messages are documented in gsthpshift.cc.

/**
 * GstHpShift:preset:
 *
 * The name of a built-in or a saved preset, such as `tune`. Before the element starts, a preset
 * never overrides another property that is set, whatever their order. After that it acts as
 * gst_preset_load_preset() does.
 *
 * Since: 1.4
 */

/**
 * GstHpShift:key:
 *
 * Sets #GstHpShift:root and #GstHpShift:scale together, from text such as "Eb", "Am" or "F#
 * dorian". With `auto`, the element listens for the key of the input. Together with #GstHpShift:to,
 * it says which key the input is in.
 *
 * Reading it gives the key in use, or `auto` while none has been heard yet.
 *
 * Since: 1.4
 */

/**
 * GstHpShift:to:
 *
 * Transposes the input to a key, by the smallest interval. A root such as "A" only transposes. "Am"
 * or "A major" also turns major into minor, or minor into major.
 *
 * The key of the input comes from #GstHpShift:key, from the stream's tags, or from listening. Until
 * it is known, the audio is not transposed. This property sets #GstHpShift:pitch, so do not set
 * both.
 *
 * Since: 1.4
 */

/**
 * GstHpShift:harmony:
 *
 * Adds up to four harmony parts to a lone voice. It is a list such as "2,4,-3", in which each
 * number is the distance of one part from the voice in steps of the scale. With `midi`, a part
 * sings each MIDI key that is held.
 *
 * It sets #GstHpShift:harmony-1 to #GstHpShift:harmony-4, and #GstHpShift:harmony-midi.
 *
 * Since: 1.4
 */

/**
 * GstHpShift:shift:
 *
 * The number of Hz that is added to every frequency, after #GstHpShift:pitch and before snapping.
 * Unlike a transposition, a shift changes the ratios between the harmonics of a sound.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:strength:
 *
 * How far each partial is pulled to the nearest note, from 0 to 1. At 0 the element only shifts and
 * transposes. It reads 0 while #GstHpShift:semitones or #GstHpShift:to is set and no other property
 * asks for snapping.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:scale:
 *
 * The scale that partials are snapped to, counted from #GstHpShift:root.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:root:
 *
 * The first note of #GstHpShift:scale. Sharps and flats may be written in several ways, such as
 * `C#`, `Db` and `d-flat`.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:mix:
 *
 * The balance between the input (0) and the effect (1). The input is delayed to line up with the
 * effect.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:pitch:
 *
 * The ratio that multiplies every frequency, from 0.25 to 4. It is applied before
 * #GstHpShift:shift. The result is snapped unless #GstHpShift:strength is 0. To transpose only, use
 * #GstHpShift:semitones.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:mode:
 *
 * Chooses the engine, and so the latency. `low-latency`, `balanced` and `quality` are a phase
 * vocoder with a window of 46, 93 and 186 ms at 44.1 kHz. A longer window tells close notes apart
 * better. `live` is a bank of resonators, with about 1.5 ms of latency.
 *
 * A change while playing is crossfaded, and posts a latency message.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:fft-size:
 *
 * The length of the vocoder's window in frames, as a power of two from 256 to 32768. At 0,
 * #GstHpShift:mode chooses it. It is not used in live mode.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:overlap:
 *
 * The number of hops in one window of the vocoder: 2, 4 or 8. More overlap sounds smoother, and
 * takes more CPU time. It is not used in live mode.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:window:
 *
 * The shape of the vocoder's analysis window. It is not used in live mode.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:edges:
 *
 * What happens to a partial that would be moved below 0 Hz or above half the sample rate. It is
 * dropped, held just inside the limit, or mirrored at it.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:transients:
 *
 * How much of an attack, such as a drum hit, bypasses the snapping and so stays sharp, from 0 to 1.
 * It is not used in live mode, where attacks are always sharp.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:snap-noise:
 *
 * How far noise, such as breath and cymbals, is snapped along with the tones, from 0 to 1. At 1 it
 * takes on the pitches of the scale, and at 0 it is only shifted and transposed.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:formants:
 *
 * How far the spectral envelope stays in place when the partials move, from 0 to 1. At 1 a
 * transposed voice keeps its vowels, and the apparent size of the singer.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:glide:
 *
 * The time in milliseconds that a partial or a voice takes to move to a new note.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:tuning:
 *
 * The concert pitch, as the frequency of A4 in Hz. If it is not set and there is a backing, the
 * backing's concert pitch is used.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:auto-key:
 *
 * Whether to snap to the key of the input, major or minor, instead of #GstHpShift:root and
 * #GstHpShift:scale. The key comes from the stream's tags, or else from listening. Until one is
 * found, those two properties apply.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:band-low:
 *
 * Input below this frequency in Hz passes untouched. 0 means no limit. If it is above
 * #GstHpShift:band-high, the band between the two passes untouched instead. In live mode, setting
 * either raises the latency to 9.4 ms.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:band-high:
 *
 * Input above this frequency in Hz passes untouched. 0 means no limit.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:lfo-depth:
 *
 * How many Hz a low-frequency oscillator adds to #GstHpShift:shift and takes from it. 0 turns the
 * oscillator off.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:lfo-rate:
 *
 * The frequency of the oscillator of #GstHpShift:lfo-depth, in Hz. It runs on stream time, so it
 * has the same phase at the same place in every playback.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:lfo-shape:
 *
 * The waveform of the oscillator of #GstHpShift:lfo-depth.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:echo-time:
 *
 * The time between the repeats of the echo, in milliseconds. If it is shorter than the element's
 * latency, that is used instead.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:echo-feedback:
 *
 * The share of the effect's output that is fed back to its input, so that each repeat is shifted
 * and snapped again. 0 turns the echo off. The echo does not make the stream longer.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:echo-damping:
 *
 * How much treble each repeat of the echo loses, from 0 to 1.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:harmonics:
 *
 * How far the harmonics of a note follow its fundamental, from 0 to 1. At 0 each partial is snapped
 * by itself, which sounds bell-like. At 1 only fundamentals are snapped and their harmonics move
 * with them, so voices and instruments keep their timbre.
 *
 * Since: 1.1
 */

/**
 * GstHpShift:vibrato:
 *
 * How much of a voice's movement around its note is kept, from 0 to 1. At 0 the pitch is held flat.
 * It needs #GstHpShift:harmonics.
 *
 * Since: 1.1
 */

/**
 * GstHpShift:voices:
 *
 * The most fundamentals that are followed at once, with #GstHpShift:harmonics. Set it to 1 for a
 * single singer.
 *
 * Since: 1.1
 */

/**
 * GstHpShift:ties:
 *
 * Where a pitch goes that lies about midway between two notes of the scale. Snapping to a minor
 * scale with `down` turns a song in major into minor, and a major scale with `up` does the reverse.
 *
 * Since: 1.1
 */

/**
 * GstHpShift:limiter:
 *
 * Whether to hold the true peaks of the output under #GstHpShift:ceiling. It adds 2 ms of latency.
 *
 * Since: 1.1
 */

/**
 * GstHpShift:ceiling:
 *
 * The highest true peak that #GstHpShift:limiter lets through, from -24 to 0 dBTP.
 *
 * Since: 1.1
 */

/**
 * GstHpShift:midi-octaves:
 *
 * Whether a note that is held on the pad `midi` is a target in every octave, or only in the one in
 * which it is played.
 *
 * Since: 1.1
 */

/**
 * GstHpShift:midi-channel:
 *
 * The MIDI channel to follow, from 1 to 16. 0 follows all of them except channel 10, which has the
 * drums.
 *
 * Since: 1.2
 */

/**
 * GstHpShift:midi-idle:
 *
 * What happens while no MIDI note is held. With `scale` the usual notes apply, and with `pass`
 * nothing is snapped.
 *
 * Since: 1.2
 */

/**
 * GstHpShift:formant-shift:
 *
 * The ratio by which the spectral envelope is moved, from 0.5 to 2, at the same pitch. Below 1 a
 * voice seems to come from a larger throat.
 *
 * Since: 1.2
 */

/**
 * GstHpShift:steps:
 *
 * Moves the sound up or down by this many notes of the scale. 2 is a third above, which is major or
 * minor as the key has it.
 *
 * Since: 1.2
 */

/**
 * GstHpShift:lookahead:
 *
 * How many milliseconds of a lone voice are heard before its note is chosen. That avoids wrong
 * notes in slides, and adds as much latency. It needs #GstHpShift:harmonics at 1, and is not used
 * in live mode.
 *
 * Since: 1.2
 */

/**
 * GstHpShift:content:
 *
 * Says whether the input is a lone voice or music, if the application knows. A lone voice is
 * resampled where the other settings allow that, and music goes through the engine that
 * #GstHpShift:mode chooses. With `auto`, the element decides by the sound.
 *
 * Since: 1.4
 */

/**
 * GstHpShift:talk:
 *
 * With `pass`, the element listens for talk, such as a radio presenter's, and lets that through
 * unchanged. With `process`, talk gets the effect like any other sound.
 *
 * Since: 1.4
 */

/**
 * GstHpShift:harmony-1:
 *
 * The distance of the first harmony part from a lone voice, in steps of the scale. A negative
 * number is below the voice, and 0 turns the part off. #GstHpShift:harmony sets all four parts at
 * once.
 *
 * Since: 1.4
 */

/**
 * GstHpShift:harmony-2:
 *
 * The distance of the second harmony part. See #GstHpShift:harmony-1.
 *
 * Since: 1.4
 */

/**
 * GstHpShift:harmony-3:
 *
 * The distance of the third harmony part. See #GstHpShift:harmony-1.
 *
 * Since: 1.4
 */

/**
 * GstHpShift:harmony-4:
 *
 * The distance of the fourth harmony part. See #GstHpShift:harmony-1.
 *
 * Since: 1.4
 */

/**
 * GstHpShift:harmony-midi:
 *
 * Whether the harmony parts sing the keys that are held on the pad `midi`, up to the highest four.
 * The lead voice then keeps to the scale, and #GstHpShift:harmony-1 to #GstHpShift:harmony-4 are
 * ignored.
 *
 * Since: 1.4
 */

/**
 * GstHpShift:harmony-level:
 *
 * The balance between the lead voice (0) and its harmony parts (1). While the parts are silent, the
 * lead is at its full level.
 *
 * Since: 1.4
 */

/**
 * GstHpShift:harmony-spread:
 *
 * How far apart the harmony parts are panned in a stereo stream, from 0 to 1.
 *
 * Since: 1.4
 */

/**
 * GstHpShift:semitones:
 *
 * #GstHpShift:pitch in semitones, from -24 to 24. Unlike that property, it turns snapping off,
 * unless a preset or a property about the notes, such as #GstHpShift:key or #GstHpShift:strength,
 * is set too.
 *
 * Since: 1.4
 */

/**
 * GstHpShift:notes:
 *
 * A set of notes to snap to in every octave, such as "C Eb G Bb". Unless it is empty, it overrides
 * #GstHpShift:scale and #GstHpShift:root.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:scala-file:
 *
 * The path of a tuning in the Scala format (.scl). Its 1/1 is #GstHpShift:root in the octave of
 * middle C. Unless it is empty, it overrides #GstHpShift:scale and #GstHpShift:notes. The file is
 * read each time that the property is set.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:post-messages:
 *
 * Whether to post an element message named `hpshift` for each #GstHpShift:interval. The description
 * of the element lists its fields.
 *
 * Since: 1.0
 */

/**
 * GstHpShift:interval:
 *
 * The time between the messages of #GstHpShift:post-messages, in nanoseconds. If it is shorter than
 * a hop of the engine, a hop is used instead.
 *
 * Since: 1.0
 */
