// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "solo/choir.h"
#include "solo/solo_voice.h"
#include "support/ramp.h"

namespace hpshift {

/// The stage for a lone voice, in every mode of hpshift and hpstretch. It stands beside an engine,
/// reads the same input, and changes the engine's output in place.
///
/// While the input is a solo, the stage crossfades from the engine's output to its own, and once
/// only its own is heard, the engine can rest. It also adds the harmony parts, to whichever of the
/// two is heard.
class SoloStage {
 public:
  /// What the input is taken to be in a hop, by the two rules of the Guide.
  struct Verdict {
    /// It is to be resampled.
    bool is_solo;
    /// It is to get its harmony parts.
    bool gets_parts;
  };

  /// `engine` is the timing of the engine that it stands beside.
  SoloStage(Format format, const Timing& engine);

  /// The output of the stream begins at `first_output`.
  void reset(Frame first_output) noexcept;

  /// Call this before each hop of the engine. Returns whether the engine has to make sound in it.
  bool begin_hop(Verdict verdict) noexcept;
  /// Call this after the hop, in which the engine has appended to `output` from `first` on.
  void finish_hop(const SampleQueue& input, const TimeMap& time, const Guide& guide,
                  SampleQueue& output, Frame first) noexcept;

  /// True while the input is a solo, and resampling can do what is asked.
  bool is_chosen() const { return wants_solo_ && is_possible_; }
  const SoloVoice& voice() const { return voice_; }

 private:
  void start(Frame first);
  void follow_pitch(const SampleQueue& input, const TimeMap& time, const Guide& guide);
  void play_up_to(Frame end, const SampleQueue& input, const TimeMap& time, const Guide& guide);
  void blend(SampleQueue& output, Frame first);

  double rate_;
  /// See Timing for these two.
  Frame settings_lead_;
  Frame engine_settling_;
  Planes block_;
  PitchTrack track_;
  SoloVoice voice_;
  Choir choir_;
  /// The settings of a hop apply at the centre of the vocoder's window, which lies ahead of the
  /// output that is finished. The solo is played at that centre too, and waits here until the
  /// output has caught up.
  SampleQueue played_;
  /// The solo's share of the output.
  Ramp share_;

  Frame first_output_ = 0;
  bool wants_solo_ = false;
  bool wants_parts_ = false;
  /// The voice has been played up to the present, and can go on from there.
  bool is_playing_ = false;
  bool is_tracking_ = false;
  /// False while the ratio is beyond the splicer's reach, or the voice lies under `band-low`.
  bool is_possible_ = true;
  bool engine_rests_ = false;
  /// After a rest, the engine's output can be used again from this frame on.
  Frame engine_ready_ = 0;
};

}  // namespace hpshift
