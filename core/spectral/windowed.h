#pragma once

#include "solo/hand_over.h"
#include "solo/soloist.h"
#include "spectral/vocoder.h"

namespace hpshift {

/// Makes a hop in the windowed modes: by the vocoder, or by resampling if it is a solo.
///
/// The settings of a hop belong to the centre of its frame, while the hop that the vocoder finishes
/// is the frame's first. So the solo is played at the centre, and waits here until it is due.
class Windowed {
 public:
  struct Hop {
    /// For the vocoder.
    const SampleQueue& frames;
    Source source;
    std::span<const Onset> onsets;
    /// For a solo: all input so far, the place that the frame's centre stands for, and how far that
    /// moves in a frame of output.
    const SampleQueue& input;
    double centre;
    double tempo;
  };

  /// `lead_frames` is the most that the input reaches past the centre of a frame.
  Windowed(StftShape shape, Format format, bool stretches, std::size_t lead_frames);

  /// How far a solo reads back from the centre of a frame.
  static std::size_t history_frames(StftShape shape, double rate);

  void reset() noexcept;
  void render(const Hop& hop, const Guide& guide, SampleQueue& output) noexcept;

  Findings findings() const noexcept;

 private:
  bool play_solo(const Hop& hop, const Guide& guide, Frame first_output);
  void blend(SampleQueue& output);

  StftShape shape_;
  Vocoder vocoder_;
  HandOver hand_over_;
  Way way_ = Way::kShift;

  Planes block_;
  Soloist soloist_;
  /// Grains have another level than what they were cut from.
  BlockLevel level_;
  SampleQueue played_;
  bool plays_ = false;
};

}  // namespace hpshift
