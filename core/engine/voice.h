// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cmath>
#include <span>

namespace hpshift {

/// Two measurements of a pitch belong to the same note if they differ by less than this share,
/// which is about two thirds of a semitone.
inline constexpr double kSamePitchShare = 0.04;

inline bool is_same_pitch(double hz, double other_hz) {
  return std::abs(hz - other_hz) < kSamePitchShare * other_hz;
}

/// A fundamental with its harmonics, whose pitch is followed and tuned by itself. The fundamental
/// may be missing from the sound, and only implied by the harmonics.
struct Voice {
  /// The frequency of the fundamental.
  double hz = 0;
  /// The summed power of the voice's harmonics.
  float power = 0;
  /// The voice's share of the power of the whole input, from 0 to 1.
  float dominance = 0;
  /// How far `hz` may be from the true pitch. It is infinite for an accompanying note of an
  /// ensemble, whose measured pitch only says which semitone it is on.
  float uncertainty_semitones = 0;
};

/// Where a partial goes as a harmonic of a note, when `harmonics` is above 0.
///
/// One spectral peak may hold harmonics of several notes, and noise. So its power is split in two.
/// The *retuned* part belongs to notes that have to move, and goes with them. The *remainder*
/// belongs to notes that are in key already, or is noise, and is only transposed and shifted with
/// the whole mix.
struct HarmonicTarget {
  /// How far the retuned part moves, with `shift` included.
  double distance_hz;
  /// The share of the partial's power that is retuned, from 0 to 1.
  float retuned_share;
  /// How far this target replaces the one that the partial would have if it were snapped by itself,
  /// from 0 to 1. It is at most `harmonics`, and falls to 0 for noise while no notes sound.
  float weight;
};

/// The harmonic targets of all the partials of one hop. VoiceTuner makes them.
struct HarmonicTargets {
  /// One target for each partial, or none if `harmonics` is 0.
  std::span<const HarmonicTarget> each{};
  /// The frequencies of the remainder are multiplied by this, and then shifted. It is 1 unless
  /// `pitch` is set or an ensemble is brought to another concert pitch.
  double remainder_ratio = 1;
  /// The share of the hop's whole power that is retuned.
  float retuned_power_share = 1;
  /// Every target has a weight of 1, so no partial needs a note of its own.
  bool replaces_all = false;
};

}  // namespace hpshift
