// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "compensation/level.h"
#include "engine/engine.h"
#include "solo/melody_tuner.h"
#include "solo/pitch_track.h"
#include "solo/splicer.h"

namespace hpshift {

/// One output of the solo stage. From a voice and its pitch track it makes that voice at the pitch
/// and tempo that a guide asks for, a block at a time. It resamples, which keeps every harmonic
/// whole however quickly the voice moves; neither a spectrum nor resonators can do that.
class SoloVoice {
 public:
  /// The note is chosen once in `choice_frames`, which are whole blocks. If it `looks_ahead`, the
  /// input reaches some periods beyond each block.
  SoloVoice(Format format, std::size_t block_frames, std::size_t choice_frames, bool looks_ahead);

  /// Choices then fall `frames_to_choice` from now, and whole intervals before and after that.
  void reset(std::size_t frames_to_choice) noexcept;

  /// False if it can do what the guide asks by comparing waveforms, with an empty pitch track.
  bool needs_pitch(const Guide& guide) const;
  /// Fills `block`. It stands for the input from `due` on, which moves by `tempo` in each frame.
  /// The present of the track is the middle of the block.
  void play(const SampleQueue& input, const PitchTrack& track, double due, double tempo,
            const Guide& guide, Planes& block) noexcept;

  /// False while the voice would have to move further than resampling can take it.
  bool is_within_reach() const { return ratio_ == Splicer::within_reach(ratio_); }
  /// What the pitch is multiplied by.
  double ratio() const { return ratio_; }
  const MelodyTuner& tuner() const { return tuner_; }
  /// The tuner has chosen its note anew in the last block.
  bool has_just_chosen() const { return has_just_chosen_; }
  Findings findings() const noexcept;

 private:
  void tune(const PitchTrack& track, double due, double tempo, const Guide& guide);
  Splicer::Move plan_move(const PitchTrack& track, double due, double tempo, const Guide& guide);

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
  /// The voice halfway between two choices, and where it went.
  Voice reported_;
  double reported_hz_ = 0;
};

}  // namespace hpshift
