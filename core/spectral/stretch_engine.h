// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "engine/engine.h"
#include "spectral/analysis/onset_detector.h"
#include "spectral/vocoder.h"

namespace hpshift {

/// The windowed modes at another speed. Each output frame is analysed at the time in the input that
/// it stands for, except near an attack: all frames that hold one take it at its own speed, so that
/// they agree on where it is.
class StretchEngine final : public Engine {
 public:
  /// The reach that a tempo needs: the engine is built for tempos from 1 / reach to reach.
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
  double bend_around_attacks(const TimeMap& time, Frame output_centre, double input_centre) const;

  StftShape shape_;
  std::size_t history_frames_;
  double same_hit_frames_;
  OnsetDetector onsets_;
  Vocoder vocoder_;
  /// False after a reset or a skip, until the next hop is processed.
  bool is_running_ = false;
};

}  // namespace hpshift
