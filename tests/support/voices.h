// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <functional>

#include "audio.h"

/// Synthetic and recorded voices, and measurements of how well a voice survives processing. All
/// audio here is mono.
namespace hpshift::test {

/// The harmonic numbers from `first` to `last`, where 1 is the fundamental.
std::vector<int> harmonics(int first, int last, int step = 1);
/// The frequencies of these harmonics of the fundamental `hz`. `stiffness` is the inharmonicity
/// coefficient of a string, which makes the upper partials sharp.
std::vector<double> partials_of(double hz, const std::vector<int>& numbers, double stiffness = 0);
/// Steady partials at these frequencies. The first has kAmplitude, and the rest fall by 6 dB an
/// octave from it.
Audio overtones(const std::vector<double>& hz, double seconds = 2);

/// A held chord of these MIDI notes, each with six harmonics. A fractional note is out of tune.
Audio chord(const std::vector<double>& notes, double seconds);

/// An open vowel, whose pitch is a function of the time in seconds.
Audio vowel(const std::function<double(double)>& hz, double seconds);
/// A more natural vowel(), with 4 cents of jitter, breath noise at -26 dB and hiss at -50 dB.
Audio living_vowel(const std::function<double(double)>& hz, double seconds, unsigned seed = 1);
/// A singer who slides from each of these pitches to the next, with vibrato.
Audio singer(const std::vector<double>& hz, double seconds_each = 0.7, double vibrato_cents = 30);
/// A reader from Debian's pocketsphinx-testdata, at 16 kHz.
Audio speech();

/// speech() at 44.1 kHz, low-pass filtered at `top_hz`. Keep that at 3 kHz or less, so that the
/// filter also removes the images of the resampling.
Audio dull_speech(double top_hz);

/// The pitch track of a voice, by normalised autocorrelation every 10 ms. It has no entries for
/// the quiet frames.
struct Pitches {
  explicit Pitches(const Audio& audio);

  /// The signed distance of each pitch from this frequency.
  std::vector<double> cents_from(double reference_hz) const;
  /// The unsigned distance of each pitch from the nearest note of a scale.
  std::vector<double> cents_off(const std::vector<int>& degrees = {0, 2, 4, 5, 7, 9, 11},
                                int root = 0) const;

  std::vector<double> hz;
  /// The harmonics-to-noise ratio of each frame, in dB.
  std::vector<double> periodic_db;
};

/// How well speech at 16 kHz has kept its glottal pulses, which a phase vocoder tends to smear. It
/// is the median excess kurtosis of the LPC residual in the loud frames, and is 0 for noise.
double pulses(const Audio& audio);

/// How far noise has taken on a pitch. It is the highest normalised autocorrelation at lags of 1.5
/// to 20 ms, averaged over frames of 40 ms.
double buzz(const Audio& hiss);

/// How closely `audio` resembles `ideal`, as a signal-to-error ratio in dB between their
/// spectrograms. These have quarter-tone bands from 100 Hz to 4 kHz, and so ignore phase. The same
/// notes played 4 cents off score about 24.
double likeness(const Audio& audio, const Audio& ideal);

}  // namespace hpshift::test
