// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "compensation/level.h"
#include "solo/pitch_track.h"
#include "solo/splicer.h"

namespace hpshift {

/// One harmony part. From the lead's input and its pitch track, it makes the same words at an
/// interval from the lead, a block at a time. It keeps the formants, by PSOLA.
class HarmonyPart {
 public:
  /// What a block is to be.
  struct Cue {
    /// The place in the input that the block stands for.
    double position;
    /// The power of the input there.
    float input_power;
    /// The pitch at which the lead comes out there, in semitones above 1 Hz.
    double lead_semitones;
    /// The period of the input there.
    double period_frames;
    /// How far the part's note lies from the lead's. Without one, the part fades out at the pitch
    /// that it has.
    std::optional<double> interval_semitones;
    /// How long it takes to reach a new note.
    double glide_seconds;
    double formant_shift;
  };

  /// Its pitch wanders by a few cents, and takes `wander_seconds` to go there and back.
  HarmonyPart(Format format, std::size_t block_frames, double wander_seconds);

  void reset() noexcept;
  /// Fills `block`, which has yet to be multiplied by presence() and make_up(). Returns false and
  /// leaves the block as it is if the part is silent.
  bool play(const SampleQueue& input, const PitchTrack& track, const Cue& cue,
            Planes& block) noexcept;

  /// The gain that fades the part in and out, from 0 to 1, at the end of the last block.
  float presence() const { return smoothstep(fade_); }
  /// The gain that brings the part to the level of the input, at the end of the last block.
  float make_up() const { return make_up_; }

 private:
  void follow_pitch(const PitchTrack& track, const Cue& cue);

  double rate_;
  double block_seconds_;
  double wander_seconds_;
  Splicer splicer_;
  /// Grains have another level than the sound that they were cut from.
  BlockLevel level_;

  float make_up_ = 1;
  float fade_ = 0;
  /// The interval from the lead that it is heading for, and how much of the way is left to glide.
  double interval_semitones_ = 0;
  double glide_semitones_ = 0;
  double glide_seconds_ = 0;
  /// From 0 to 1 in each cycle of the wandering.
  double wander_phase_ = 0;
  Splicer::Request request_{};
};

}  // namespace hpshift
