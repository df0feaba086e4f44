// SPDX-License-Identifier: GPL-2.0-or-later

#include "stream/lane.h"

namespace hpshift {
namespace {

/// The timing of the engine, with the longer history that the solo stage and the meter need.
Timing timing_of_lane(const Framing& framing, double rate) {
  // A stretch needs the most room at the slowest tempo that it is built for.
  Timing timing = framing.timing(rate, 1 / static_cast<double>(framing.reach));
  timing.history =
      std::max(timing.history + static_cast<std::size_t>(Splicer::kHistorySeconds * rate),
               framing.lookahead_frames + PartialMeter::history(framing.meter_shape(rate)));
  return timing;
}

}  // namespace

Lane::Lane(Framing new_framing, Format format)
    : framing(new_framing),
      timing(timing_of_lane(framing, format.rate)),
      input(format.channels, timing.history + timing.hop),
      output(format.channels, timing.burst),
      engine_(framing.make_engine(format)),
      solo_(format, timing),
      meter_(framing.meter_shape(format.rate), format) {}

void Lane::reset(Frame first_input, Frame first_output) noexcept {
  input.restart(first_input - static_cast<Frame>(timing.history));
  input.append_silence(timing.history);
  output.restart(engine_->reset(first_output));
  solo_.reset(first_output);
  meter_.reset(first_input - static_cast<Frame>(framing.lookahead_frames));
  hop_end = first_input + static_cast<Frame>(timing.hop);
}

void Lane::run_hop(const TimeMap& time, const Guide& guide, SoloStage::Verdict verdict) noexcept {
  input.discard_before(hop_end - static_cast<Frame>(timing.history));
  const Frame first = output.end();
  if (solo_.begin_hop(verdict)) {
    engine_->process(input, time, guide, output);
  } else {
    engine_->skip(input, time, output);
  }
  solo_.finish_hop(input, time, guide, output, first);
  shift_hz_ = guide.shift_hz;
  hop_end += static_cast<Frame>(timing.hop);
}

Findings Lane::findings(Findings::Detail detail) const noexcept {
  const bool is_solo = solo_.is_chosen();
  Findings found = is_solo ? solo_.voice().findings() : engine_->findings();
  if (detail == Findings::kWithPartials && !found.has_partials) {
    const Frame end = hop_end - static_cast<Frame>(timing.hop + framing.lookahead_frames);
    meter_.measure(input, end, is_solo ? solo_.voice().ratio() : 1, is_solo ? 0 : shift_hz_, found);
  }
  return found;
}

}  // namespace hpshift
