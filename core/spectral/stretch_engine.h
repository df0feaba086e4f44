#pragma once

#include "effect/engine.h"
#include "effect/time_map.h"
#include "spectral/analysis/onset_detector.h"
#include "spectral/vocoder.h"

namespace hpshift {

/// The vocoder at another speed. Each output frame is analysed at the time in the input that it
/// stands for, except near an attack: all frames that hold one take it at its own speed, so that
/// they agree on where it is. A voice that sounds alone keeps its shape, as with `harmonics`.
class StretchEngine final : public Engine {
 public:
  static constexpr double kSlowest = 0.25;
  static constexpr double kFastest = 4;

  StretchEngine(StftShape shape, Format format, const TimeMap& time);

  static Timing timing(StftShape shape, double tempo);

  Frame reset(Frame first_input, Frame first_output) noexcept override;
  void process(const SampleQueue& input, const Controls& controls,
               SampleQueue& output) noexcept override;

  Findings findings() const noexcept override { return vocoder_.findings(); }

 private:
  double bend_around_attacks(Frame output_centre, double input_centre) const;

  StftShape shape_;
  double same_hit_frames_;
  const TimeMap& time_;
  OnsetDetector onsets_;
  Vocoder vocoder_;
};

}  // namespace hpshift
