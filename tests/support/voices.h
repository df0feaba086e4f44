// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <functional>

#include "audio.h"

/// Voices to test with, and measures of whether they are still voices. All are in one channel.
namespace hpshift::test {

/// The numbers from `first` to `last`.
std::vector<int> harmonics(int first, int last, int step = 1);
/// These harmonics of a fundamental, stretched as on a string of this stiffness.
std::vector<double> partials_of(double hz, const std::vector<int>& numbers, double stiffness = 0);
/// Steady partials, of which each is softer by its distance from the first.
Audio overtones(const std::vector<double>& hz, double seconds = 2);

/// A band that holds these MIDI notes, each with six harmonics. Fractions put it off concert pitch.
Audio chord(const std::vector<double>& notes, double seconds);

/// An open vowel, whose pitch is a function of the time in seconds.
Audio vowel(const std::function<double(double)>& hz, double seconds);
/// The same from a throat: the pitch wavers, breath comes with the voice, and the room has a hiss.
Audio living_vowel(const std::function<double(double)>& hz, double seconds, unsigned seed = 1);
/// A singer who slides from each of these pitches to the next, with vibrato.
Audio singer(const std::vector<double>& hz, double seconds_each = 0.7, double vibrato_cents = 30);
/// A reader from Debian's pocketsphinx-testdata, at 16 kHz.
Audio speech();

/// The same reader at 44.1 kHz, with nothing above `top_hz`, which is 3 kHz at the most.
Audio dull_speech(double top_hz);

/// The loud moments of a voice, every 10 ms.
struct Pitches {
  explicit Pitches(const Audio& audio);

  std::vector<double> cents_from(double reference_hz) const;
  /// How far each is from the nearest note of a scale.
  std::vector<double> cents_off(const std::vector<int>& degrees = {0, 2, 4, 5, 7, 9, 11},
                                int root = 0) const;

  std::vector<double> hz;
  /// What repeats after a period over what does not, in dB.
  std::vector<double> periodic_db;
};

/// How pulse-like loud speech at 16 kHz is once its formants are taken out: the median excess
/// kurtosis of what linear prediction leaves. It is 0 for noise.
double pulses(const Audio& audio);

/// How far a hiss has taken on a pitch: its greatest correlation with itself 1.5 to 20 ms later, as
/// the mean over pieces of 40 ms.
double buzz(const Audio& hiss);

/// The ideal over its difference from this, in dB, as spectrograms of quarter tones from 100 Hz to
/// 4 kHz with the power compressed. The same notes played 4 cents off score about 24.
double likeness(const Audio& audio, const Audio& ideal);

}  // namespace hpshift::test
