// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>

#include "solo/solo_stage.h"
#include "stream/framing.h"
#include "stream/partial_meter.h"
#include "support/cloned.h"

namespace hpshift {

/// One complete signal path for one Framing: an engine, the solo stage that runs beside it, and
/// their queues of input and output. The caller appends to `input`, calls run_hop() when that has
/// reached `hop_end`, and takes the wet signal from `output`.
///
/// A stream normally has one lane. It has two while it changes to another framing: see Lanes.
class Lane {
 public:
  Lane(Framing framing, Format format);

  std::unique_ptr<Lane> clone() const { return std::make_unique<Lane>(*this); }
  /// Forgets all audio. The next frame of input has the position `first_input`, and belongs at
  /// `first_output` in the output.
  void reset(Frame first_input, Frame first_output) noexcept;
  /// The timing at this tempo. It differs from the member `timing` only for a stretch.
  Timing timing_at(double rate, double tempo) const {
    return framing.kind == Framing::Kind::kStretch ? framing.timing(rate, tempo) : timing;
  }

  /// Processes the hop with which `input` ends. A solo is resampled, and anything else goes through
  /// the engine.
  void run_hop(const TimeMap& time, const Guide& guide, SoloStage::Verdict verdict) noexcept;

  /// The analysis of the last hop. If partials are asked for and the engine has not looked for any,
  /// they are measured now, which takes time.
  Findings findings(Findings::Detail detail) const noexcept;

  Framing framing;
  /// The timing that the queues are sized for. For a stretch, it is that of the slowest tempo.
  Timing timing;
  SampleQueue input;
  SampleQueue output;
  /// The position in the input at which the hop that is being written ends.
  Frame hop_end = 0;

 private:
  Cloned<Engine> engine_;
  SoloStage solo_;
  /// It is mutable only because it caches its last measurement.
  mutable PartialMeter meter_;
  /// The shift of the last hop, from which the meter works out where the partials went.
  double shift_hz_ = 0;
};

}  // namespace hpshift
