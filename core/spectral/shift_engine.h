#pragma once

#include "effect/engine.h"
#include "spectral/analysis/onset_detector.h"
#include "spectral/solo_overlay.h"
#include "spectral/vocoder.h"

namespace hpshift {

/// The vocoder at the speed of the input: each hop in gives a hop out. While a solo is tuned, that
/// is played by resampling instead, and the vocoder rests.
class ShiftEngine final : public Engine {
 public:
  /// The frames end `lookahead_frames` before the input does.
  ShiftEngine(StftShape shape, Format format, std::size_t lookahead_frames);

  static Timing timing(StftShape shape, double rate, std::size_t lookahead_frames);

  std::unique_ptr<Engine> clone() const override { return std::make_unique<ShiftEngine>(*this); }
  Frame reset(Frame first_input, Frame first_output) noexcept override;
  void process(const SampleQueue& input, const TimeMap& time, const Guide& guide,
               SampleQueue& output) noexcept override;

  Findings findings() const noexcept override { return overlay_.amend(vocoder_.findings()); }

 private:
  const SampleQueue& framed(const SampleQueue& input);

  StftShape shape_;
  Frame lookahead_frames_;
  /// With a lookahead, the input up to the end of the frame.
  SampleQueue delayed_;
  OnsetDetector onsets_;
  Vocoder vocoder_;
  SoloOverlay overlay_;
  /// The hops that the vocoder has still to run after a rest before its output is whole.
  std::size_t cold_hops_ = 0;
  bool has_rested_ = false;
};

}  // namespace hpshift
