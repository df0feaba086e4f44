// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <vector>

#include "solo/melody_tuner.h"
#include "voices/voice_finder.h"

namespace hpshift {

/// Decides where whole notes go. The voices of a hop and the attributions of its partials go in,
/// and a HarmonicTarget for each partial comes out.
///
/// Each fundamental gets a ratio by which all its harmonics are multiplied. A voice is linked to a
/// track from the hops before, and is tuned note by note by a MelodyTuner, as a solo is. A weak
/// note, or one whose pitch is uncertain, is taken to lie on a semitone and gets the ratio of that
/// semitone. Notes whose ratio is that of the whole mix stay in the remainder, which for a piece in
/// key is nearly everything.
class VoiceTuner {
 public:
  /// `hop_seconds` is the time between two calls of follow(). `splits_partials` says that the
  /// engine can send two parts of one partial to different places. The vocoder can, and a resonator
  /// of the live engine cannot.
  VoiceTuner(std::size_t capacity, double hop_seconds, bool splits_partials);

  void reset() noexcept;

  /// Adds each voice to its track, and updates the concert pitch. Call it once for each list of
  /// voices.
  void follow(const Voices& voices, const Guide& guide) noexcept;
  /// Works out the targets. Call it once or more after each follow(), `seconds` apart, with
  /// attributions in `voices` that match `partials`. The result is valid until the next call.
  HarmonicTargets tune(std::span<const Partial> partials, const Voices& voices, double seconds,
                       const Guide& guide) noexcept;

  /// The frequency that the fundamental of each voice goes to.
  std::span<const double> output_hz() const { return output_hz_; }

 private:
  /// The pitch track of one voice, which lasts from hop to hop.
  struct Track {
    explicit Track(double hop_seconds) : melody(hop_seconds, 0) {}

    Melody melody;
    MelodyTuner tuner;
    /// The time since a voice was last added to the track.
    double unheard_seconds = HUGE_VAL;
  };

  std::size_t track_for(double semitones);
  double tune_voice(std::size_t v, const Voice& voice, double seconds, const Guide& guide);
  double ratio_for(std::size_t fundamental, const Guide& guide);
  void split_partial(double hz, const Attributions& attributions, const Guide& guide,
                     HarmonicTarget& harmonic_target);

  double hop_seconds_;
  bool splits_partials_;
  std::vector<Track> tracks_;
  /// For each voice of this hop, its index in `tracks_`.
  std::array<std::size_t, kMostVoices> track_of_voice_{};
  std::vector<double> output_hz_;

  /// How far the notes of the scale lie above the semitones of A = 440 Hz, in semitones.
  double scale_offset_ = 0;
  /// The same for the input. Unless that is an ensemble, it is taken to be tuned as the scale is.
  double input_offset_ = 0;
  /// How far the input lies above the scale, in semitones, or 0 if that is too little to correct.
  double tuning_error_ = 0;
  /// See HarmonicTargets::remainder_ratio.
  double remainder_ratio_ = 1;
  /// The ratio of each fundamental, by its number in Attribution. Those of the semitones are worked
  /// out when first needed, and are 0 until then.
  std::array<double, Attribution::kFundamentals> ratios_{};
  /// The guide that the ratios of the semitones hold for.
  std::optional<Guide> cached_for_;
  std::vector<HarmonicTarget> harmonic_targets_;
};

}  // namespace hpshift
