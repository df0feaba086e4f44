// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "audio.h"

/// Measurements of audio, which share no code with the effect. Those that filter the audio or look
/// for frequencies in it take mono, except for in_key() and punch().
namespace hpshift::test {

/// The mean square of the samples.
double power(const Audio& audio);
/// The power of `audio` relative to that of `reference`, in dB.
double db(const Audio& audio, const Audio& reference);
bool is_finite(const Audio& audio);
double peak(const Audio& audio);

/// The value below which the fraction `share` of the values lies: 0.5 gives the median.
double quantile(std::vector<double> values, double share);

double cents(double hz, double reference_hz);
double midi_hz(double note);
/// The frequency of the scale's note that is nearest to `hz` in pitch. `degrees` are semitones
/// above the pitch class `root`, where 0 is C. The default is C major.
double nearest_note(double hz, const std::vector<int>& degrees = {0, 2, 4, 5, 7, 9, 11},
                    int root = 0);

/// A signal-to-noise ratio in dB. The signal is the least-squares fit of steady sinusoids at
/// exactly these frequencies, and the noise is all that the fit leaves.
double purity(const Audio& audio, std::vector<double> hz);
/// The same ratio as purity(), where the signal is the best-fitting weighted sum of `a` and `b`.
double explained(const Audio& audio, const Audio& a, const Audio& b);
/// The level of the sinusoid at this frequency, in dB relative to kAmplitude.
double level_at(const Audio& audio, double hz);
/// The frequency of the highest spectral peak, interpolated between bins.
double strongest_hz(const Audio& audio);

/// Butterworth filters of order 10.
Audio high_pass(Audio audio, double hz);
Audio low_pass(Audio audio, double hz);
/// Ideal single-sideband modulation, with the carrier at this phase in radians.
Audio ideal_shift(const Audio& audio, double hz, double phase);

/// Detects clicks in low tones. It is the power above 4 kHz in the loudest 10 ms of the steady
/// part, in dB relative to the power of the whole audio.
double splatter(const Audio& audio);
/// The stereo width: the power of the side signal relative to the mid, in dB. Mono gives -60.
double width(const Audio& stereo);
/// The percentage of the energy from 200 Hz to 5 kHz that is within 25 cents of a note of the
/// scale, which is given as for nearest_note().
double in_key(const Audio& audio, const std::vector<int>& degrees, int root);

/// How sharp the transients are, in dB. Above 700 Hz, the power of each 5 ms is compared with that
/// of the 100 ms around it, and this is the 98th percentile of those ratios.
double punch(const Audio& audio);

/// A recording of one percussive hit in mono, with digital silence before its onset. The methods
/// measure what processing has done to its attack.
struct Hit {
  explicit Hit(const Audio& recording);

  /// The power from 40 to 3 ms before the onset, in dB relative to the 40 ms after it. Only what
  /// lies above 700 Hz counts.
  double pre_echo(const Audio& output, double tempo = 1) const;
  /// By how many dB the first 10 ms have gained, relative to the first 200 ms. It is negative for
  /// an attack that has been smeared. Only what lies above 700 Hz counts.
  double punch_change(const Audio& output) const;

  Audio audio;
  /// The time of the onset in `audio`.
  double start_seconds;
};

}  // namespace hpshift::test
