// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <optional>

#include "engine/engine.h"
#include "live/shifter/band_splitter.h"
#include "live/shifter/sideband_shifter.h"
#include "live/snapper.h"

namespace hpshift {

/// Shifts with no delay but a block of 1.5 ms, and snaps the partials that it has come to know.
class LiveEngine final : public Engine {
 public:
  LiveEngine(Format format, bool splits_band);

  static Timing timing(double rate, bool splits_band);
  /// The look at the past that finds new partials.
  static std::size_t window_frames(double rate);

  std::unique_ptr<Engine> clone() const override { return std::make_unique<LiveEngine>(*this); }
  Frame reset(Frame first_output) noexcept override;
  void process(const SampleQueue& input, const TimeMap& time, const Guide& guide,
               SampleQueue& output) noexcept override;
  void skip(const SampleQueue& input, const TimeMap& time, SampleQueue& output) noexcept override;

  Findings findings() const noexcept override { return snapper_.findings(); }

 private:
  void forget() noexcept;

  std::size_t block_frames_;
  std::size_t delay_frames_;
  std::optional<BandSplitter> splitter_;
  SidebandShifter shifter_;
  Snapper snapper_;

  bool started_ = false;
  Ramp effect_;  // 0 while the settings ask for no change at all
  Planes effect_curve_;
  Planes inside_;
  Planes wet_;
  ComplexPlanes signal_;
};

}  // namespace hpshift
