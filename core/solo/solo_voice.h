// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "compensation/level.h"
#include "engine/engine.h"
#include "solo/melody_tuner.h"
#include "solo/pitch_track.h"
#include "solo/splicer.h"

namespace hpshift {

/// The lead of the solo stage. A voice and its pitch track go in, and that voice comes out at the
/// pitch and tempo that the Guide asks for, a block at a time.
///
/// MelodyTuner says how far to move it, and Splicer resamples it. Resampling keeps every harmonic
/// whole however quickly the voice moves, which neither a spectrum nor resonators can do.
class SoloVoice {
 public:
  /// The note is chosen once in `choice_frames`, which is a whole number of blocks. `looks_ahead`
  /// says that the input reaches some periods beyond each block, as it does in every mode but
  /// `live`.
  SoloVoice(Format format, std::size_t block_frames, std::size_t choice_frames, bool looks_ahead);

  /// Forgets everything. From now on, notes are chosen `frames_to_choice` ahead, and at whole
  /// intervals before and after that.
  void reset(std::size_t frames_to_choice) noexcept;

  /// False if comparing waveforms is enough for what the guide asks, so that the pitch track may be
  /// empty.
  bool needs_pitch(const Guide& guide) const;
  /// Fills `block`, which stands for the input from `position` on. That advances by `tempo` for
  /// each frame. The track has to have been moved to the middle of the block.
  void play(const SampleQueue& input, const PitchTrack& track, double position, double tempo,
            const Guide& guide, Planes& block) noexcept;

  /// False while the voice would have to move further than resampling can take it.
  bool is_within_reach() const { return ratio_ == Splicer::within_reach(ratio_); }
  /// The factor by which the pitch is being moved.
  double ratio() const { return ratio_; }
  const MelodyTuner& tuner() const { return tuner_; }
  /// The tuner has chosen its note anew in the last block.
  bool has_just_chosen() const { return has_just_chosen_; }
  Findings findings() const noexcept;

 private:
  void tune(const PitchTrack& track, double position, double tempo, const Guide& guide);
  Splicer::Request plan_request(double position, double tempo, const Guide& guide);

  double rate_;
  bool looks_ahead_;
  double block_frames_;
  double choice_frames_;
  MelodyTuner tuner_;
  Splicer splicer_;
  /// Spliced periods have another level than the sound that they were cut from.
  BlockLevel level_;

  double frames_to_choice_ = 0;
  bool has_just_chosen_ = false;
  double ratio_ = 1;
  /// How fast the input is read. It is 0 before the first block.
  double speed_ = 0;
  /// The voice as it is sung. Its frequency is 0 in a pause.
  Voice voice_;
  /// For the findings: the voice halfway between two choices.
  Voice reported_;
  /// The pitch that it came out at there.
  double reported_hz_ = 0;
};

}  // namespace hpshift
