// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/engine.h"
#include "spectral/analysis/onset_detector.h"
#include "spectral/vocoder.h"

namespace hpshift {

/// The engine of hpstretch, which changes the tempo with the vocoder. A hop of input goes in, and
/// as many hops of output come out as the tempo makes due, which may be none.
///
/// The output frames lie one hop apart, and each is analysed at the time in the input that it
/// stands for. Near an onset that rule is suspended. All the frames that hold the onset advance
/// through the input by exactly a hop, so that they agree on where the hit is, and do not smear or
/// repeat it. The frames around them make up the time.
class StretchEngine final : public Engine {
 public:
  /// An engine's buffers are sized for tempos from 1 / reach to reach. Returns the reach that
  /// `tempo` needs, which is a power of two.
  static std::size_t reach_for(double tempo);

  StretchEngine(StftShape shape, Format format, std::size_t reach);

  static Timing timing(StftShape shape, std::size_t reach, double tempo);

  std::unique_ptr<Engine> clone() const override { return std::make_unique<StretchEngine>(*this); }
  Frame reset(Frame first_output) noexcept override;
  void process(const SampleQueue& input, const TimeMap& time, const Guide& guide,
               SampleQueue& output) noexcept override;
  void skip(const SampleQueue& input, const TimeMap& time, SampleQueue& output) noexcept override;

  Findings findings() const noexcept override { return vocoder_.findings(); }

 private:
  bool has_input_for_frame(const SampleQueue& input, const TimeMap& time,
                           const SampleQueue& output) const;
  double align_with_onsets(const TimeMap& time, Frame output_centre, double input_centre) const;

  StftShape shape_;
  /// How many samples of past input the engine may read.
  std::size_t history_frames_;
  /// kSameHitSeconds, in samples.
  double same_hit_frames_;
  OnsetDetector onsets_;
  Vocoder vocoder_;
  /// False after a reset or a skip, until the next hop is processed.
  bool is_running_ = false;
};

}  // namespace hpshift
