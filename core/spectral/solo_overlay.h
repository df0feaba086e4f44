#pragma once

#include "compensation/level.h"
#include "effect/engine.h"
#include "solo/soloist.h"
#include "support/ramp.h"
#include "transform/stft.h"

namespace hpshift {

/// Lays a solo, played by resampling, over the vocoder's output.
///
/// The settings of a hop belong to the centre of its frame, while the hop that the vocoder finishes
/// is the frame's first. So the solo is played at the centre, and waits here until it is due.
class SoloOverlay {
 public:
  /// `lead_frames` is the most that the input reaches past the centre of a frame.
  SoloOverlay(StftShape shape, Format format, std::size_t lead_frames);

  /// How far it reads back from the centre of a frame.
  static std::size_t history_frames(StftShape shape, double rate);

  void stop() noexcept;

  /// Plays the hop around the centre of the frame whose first hop is the next of `output`. That
  /// centre stands for `input_centre`.
  void play(const SampleQueue& input, double input_centre, double tempo, const Guide& guide,
            const SampleQueue& output) noexcept;
  /// Whether the input is a solo up to `place`, by its period.
  bool hears_solo(double place, bool chord) noexcept;
  /// Fades it into the last hop of `output`, or out of it.
  void blend(bool wanted, SampleQueue& output) noexcept;

  bool is_heard() const { return !share_.rests_at(0); }
  /// Nothing of the vocoder is heard.
  bool covers() const { return share_.rests_at(1); }

  /// Puts its voice in the place of the vocoder's, while it is heard.
  Findings amend(Findings findings) const noexcept;

 private:
  StftShape shape_;
  double rate_;
  Planes block_;
  Soloist soloist_;
  /// Grains have another level than what they were cut from.
  BlockLevel level_;
  SampleQueue played_;
  Ramp share_;
  bool runs_ = false;
  bool is_in_reach_ = true;
};

}  // namespace hpshift
