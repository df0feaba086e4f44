// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>

#include "solo/solo_stage.h"
#include "stream/framing.h"
#include "stream/partial_meter.h"
#include "support/cloned.h"

namespace hpshift {

/// An engine and the solo stage beside it, with the input that they have yet to use and the output
/// that has yet to be taken.
class Lane {
 public:
  Lane(Framing framing, Format format);

  std::unique_ptr<Lane> clone() const { return std::make_unique<Lane>(*this); }
  void reset(Frame first_input, Frame first_output) noexcept;
  Timing timing_at(double rate, double tempo) const {
    return framing.kind == Framing::Kind::kStretch ? framing.timing(rate, tempo) : timing;
  }

  /// Processes the hop with which `input` ends: by resampling if it is a solo, and else by the
  /// engine.
  void run_hop(const TimeMap& time, const Guide& guide, SoloStage::Verdict verdict) noexcept;

  /// What the last hop found. Without partials it takes no time to get.
  Findings findings(Findings::Detail detail) const noexcept;

  Framing framing;
  Timing timing;
  SampleQueue input;
  SampleQueue output;
  /// Where the hop that is being written ends.
  Frame hop_end = 0;

 private:
  Cloned<Engine> engine_;
  SoloStage solo_;
  /// It only keeps its last measurement, to save doing that again.
  mutable PartialMeter meter_;
  double shift_hz_ = 0;
};

}  // namespace hpshift
