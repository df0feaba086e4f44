// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "solo/melody.h"
#include "solo/period_tracker.h"

namespace hpshift {

/// The pitch of one voice over time. Audio goes in, and the pitch, the voicing and the sung notes
/// can be read out.
///
/// The pitch is measured as far ahead as the input reaches. It is read at the *present*, which is
/// the place that is being played, so the lead and its harmony parts can share one track.
class PitchTrack {
 public:
  /// The period is measured once in about `step_frames_at_44100`; see PeriodTracker. The input may
  /// reach `lead_seconds` beyond the place that is being played.
  PitchTrack(Format format, std::size_t step_frames_at_44100, double lead_seconds);

  /// Forgets everything, and will measure from `first` on.
  void reset(Frame first) noexcept;
  /// Measures up to the end of `audio`.
  void hear(const SampleQueue& audio) noexcept;
  /// Moves the present on to a place in the input.
  void move_to(double place) noexcept;

  const Melody& melody() const { return melody_; }
  /// The last measurement that lies before the present.
  const PitchPoint& now() const { return melody_[now_]; }
  /// True once the voice has had no pitch for long enough to end a phrase.
  bool pauses() const { return unvoiced_seconds_ > Melody::kPauseSeconds; }
  /// The number in melody() of the last voiced point between the present and `place`. If there is
  /// none, it is that of the present.
  std::ptrdiff_t last_voiced_up_to(double place) const;
  /// The pitch at a place near the present, in semitones above 1 Hz.
  double semitones_at(double place) const;
  /// The lowest pitch that the voice has lately had, or 0 before it has had any.
  double lowest_hz() const { return lowest_hz_; }

 private:
  double rate_;
  PeriodTracker tracker_;
  double step_seconds_;
  Melody melody_;
  /// A peak follower on the power, which stands for the voice's recent loud notes.
  float loud_power_ = 0;
  /// The factors by which that follower may rise and fall in one step.
  float most_rise_;
  float decay_;
  double lowest_hz_ = 0;

  /// The number in `melody_` of the present.
  std::ptrdiff_t now_ = 0;
  double unvoiced_seconds_ = HUGE_VAL;
};

}  // namespace hpshift
