// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "audio.h"

/// Measures that know nothing of how the effect works. Those on frequencies take one channel.
namespace hpshift::test {

double power(const Audio& audio);
/// The power of the one over that of the other.
double db(const Audio& audio, const Audio& reference);
bool is_finite(const Audio& audio);
double peak(const Audio& audio);

/// The value below which this share of them lies.
double quantile(std::vector<double> values, double share);

double cents(double hz, double reference_hz);
double midi_hz(double note);
/// The nearest note, in cents, of a scale given in semitones above a root above C.
double nearest_note(double hz, const std::vector<int>& degrees = {0, 2, 4, 5, 7, 9, 11},
                    int root = 0);

/// Steady sinusoids at exactly these frequencies against everything else, in dB.
double purity(const Audio& audio, std::vector<double> hz);
/// The same for the best mixture of the two signals.
double explained(const Audio& audio, const Audio& a, const Audio& b);
/// The sinusoid at this frequency against a test tone, in dB.
double level_at(const Audio& audio, double hz);
double strongest_hz(const Audio& audio);

/// Butterworth filters of order 10.
Audio high_pass(Audio audio, double hz);
Audio low_pass(Audio audio, double hz);
/// Ideal single-sideband modulation, with the carrier at this phase in radians.
Audio ideal_shift(const Audio& audio, double hz, double phase);

/// The loudest 10 ms above 4 kHz in the steady part, against the whole, in dB.
double splatter(const Audio& audio);
/// Side over mid in dB, and -60 at the least.
double width(const Audio& stereo);
/// The percentage of the energy from 200 Hz to 5 kHz that is within 25 cents of a note.
double in_key(const Audio& audio, const std::vector<int>& degrees, int root);

/// Above 700 Hz: by how many dB the sharpest 2% of 5 ms stand over the 100 ms around them.
double punch(const Audio& audio);

/// A recording of one hit, after a pause that is cleared of noise.
struct Hit {
  explicit Hit(const Audio& recording);

  /// Above 700 Hz: the 40 ms before the hit (less 3) against the 40 ms after it, in dB.
  double pre_echo(const Audio& output, double tempo = 1) const;
  /// Above 700 Hz: the change, in dB, of the first 10 ms as a share of the first 200 ms.
  double punch_change(const Audio& output) const;

  Audio audio;
  double start_seconds;
};

}  // namespace hpshift::test
