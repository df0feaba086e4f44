// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/engine.h"
#include "spectral/analysis/onset_detector.h"
#include "spectral/vocoder.h"

namespace hpshift {

/// The engine of hpshift's windowed modes. It runs the vocoder at the speed of the input, so each
/// hop that goes in gives one hop of output.
class ShiftEngine final : public Engine {
 public:
  /// The vocoder works `lookahead_frames` behind the end of the input. It makes no use of that
  /// time, but has to stay in step with the solo stage, which does.
  ShiftEngine(StftShape shape, Format format, std::size_t lookahead_frames);

  static Timing timing(StftShape shape, std::size_t lookahead_frames);

  std::unique_ptr<Engine> clone() const override { return std::make_unique<ShiftEngine>(*this); }
  Frame reset(Frame first_output) noexcept override;
  void process(const SampleQueue& input, const TimeMap& time, const Guide& guide,
               SampleQueue& output) noexcept override;
  void skip(const SampleQueue& input, const TimeMap& time, SampleQueue& output) noexcept override;

  Findings findings() const noexcept override { return vocoder_.findings(); }

 private:
  void start(const SampleQueue& input);
  const SampleQueue& delay(const SampleQueue& input);

  StftShape shape_;
  Frame lookahead_frames_;
  /// With a lookahead, a copy of the input that ends where the vocoder's frame does.
  SampleQueue delayed_;
  OnsetDetector onsets_;
  Vocoder vocoder_;
  /// False after a reset or a skip, until the next hop is processed.
  bool is_running_ = false;
};

}  // namespace hpshift
