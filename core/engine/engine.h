// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>
#include <optional>
#include <span>

#include "engine/guide.h"
#include "engine/partial.h"
#include "engine/time_map.h"
#include "engine/voice.h"
#include "support/sample_queue.h"

namespace hpshift {

/// How an engine cuts up time, in frames of input unless it says otherwise.
struct Timing {
  /// It runs each time that this much more has arrived.
  std::size_t hop;
  /// The most that has gone in and not yet come out.
  std::size_t latency;
  /// The settings of a hop take effect this far before the end of the input.
  std::size_t control_lag;
  /// The input that it needs to see, counted back from the end.
  std::size_t history;
  /// Frames of output after which an engine that joined a running stream sounds right.
  std::size_t warm_up;
  /// The most frames of output from one hop.
  std::size_t burst;
  /// Frames of output by which the settings of a hop lie ahead of the output that it finishes.
  std::size_t settings_lead;
  /// Frames of output after which an engine that has skipped hops sounds whole again.
  std::size_t settling;
};

/// What the last hop found, and where each went.
struct Findings {
  enum Detail { kVoicesOnly, kWithPartials };

  /// False if the sound was made without looking for partials.
  bool has_partials = false;
  std::span<const Partial> partials{};
  std::span<const Target> targets{};
  std::span<const Voice> voices{};
  /// 0 for a voice whose partials were left to themselves.
  std::span<const double> voice_hz{};
  Way way = Way::kShift;
  /// The note that a solo is tuned to, unless it pauses.
  std::optional<double> note_hz{};
};

/// Turns input into the wet signal, a hop at a time. Allocates only when it is constructed.
class Engine {
 public:
  virtual ~Engine() = default;

  /// The copy may allocate as it processes.
  virtual std::unique_ptr<Engine> clone() const = 0;

  /// Forgets everything. The next frame of input belongs at `first_output`. Returns the position,
  /// at or before that, of the first frame that process() will append.
  virtual Frame reset(Frame first_output) noexcept = 0;

  /// `input` ends with a new hop, and has silence before the start of the stream.
  virtual void process(const SampleQueue& input, const TimeMap& time, const Guide& guide,
                       SampleQueue& output) noexcept = 0;

  /// For a hop in which the engine is not heard. It appends as much silence as process() would have
  /// appended sound, does no other work, and starts afresh when it is next asked to process.
  virtual void skip(const SampleQueue& input, const TimeMap& time,
                    SampleQueue& output) noexcept = 0;

  virtual Findings findings() const noexcept = 0;
};

}  // namespace hpshift
