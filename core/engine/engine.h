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

/// The block size, the delays and the buffer needs of an engine. All are in frames of input, unless
/// the comment says output.
struct Timing {
  /// The engine runs each time that this much new input has arrived.
  std::size_t hop;
  /// The most audio that has gone in and not yet come out, in frames of output.
  std::size_t latency;
  /// How far before the end of the input the settings of a hop take effect. For a vocoder, that
  /// place is the centre of its window.
  std::size_t control_lag;
  /// How much of the latest input the engine needs to see.
  std::size_t history;
  /// How much output an engine that joins a running stream has to make before it sounds right.
  std::size_t warm_up;
  /// The most output that one hop can give.
  std::size_t burst;
  /// How far the place where a hop's settings take effect lies ahead of the output that the hop
  /// finishes, in frames of output.
  std::size_t settings_lead;
  /// How much output an engine has to make after skipping hops, before it is back at its full
  /// sound.
  std::size_t settling;
};

/// The analysis of the last hop: the partials and voices that were found, and where each was moved.
/// It is for meters and messages. The spans are valid until the next hop.
struct Findings {
  /// How much a caller wants to know. Partials may have to be measured specially, which takes time.
  enum Detail { kVoicesOnly, kWithPartials };

  /// Whether `partials` and `targets` are filled in. They are not if the hop was made without
  /// looking for partials.
  bool has_partials = false;
  std::span<const Partial> partials{};
  /// Where each of the partials went.
  std::span<const Target> targets{};
  std::span<const Voice> voices{};
  /// The output frequency of each voice, or 0 if its partials were not moved as one note.
  std::span<const double> voice_hz{};
  /// The method that made the hop.
  Way way = Way::kShift;
  /// The note that a solo is being tuned to. It is empty in a pause, and if there is no solo.
  std::optional<double> note_hz{};
};

/// The interface of the phase vocoder and of the live resonator bank. Input and a Guide go in, one
/// hop at a time, and the wet signal comes out. An engine allocates only when it is constructed.
class Engine {
 public:
  virtual ~Engine() = default;

  /// Copies the engine with all its state. Unlike the original, the copy may allocate as it
  /// processes.
  virtual std::unique_ptr<Engine> clone() const = 0;

  /// Forgets all audio. The next frame of input belongs at the position `first_output` of the
  /// output. Returns the position of the first frame that process() will append, which may be
  /// earlier than that.
  virtual Frame reset(Frame first_output) noexcept = 0;

  /// Processes the hop with which `input` ends, and appends the result to `output`. Before the
  /// start of the stream, `input` holds silence.
  virtual void process(const SampleQueue& input, const TimeMap& time, const Guide& guide,
                       SampleQueue& output) noexcept = 0;

  /// Takes the place of process() while the engine is not heard. It appends as much silence as
  /// process() would have appended sound, and does no other work. The next process() starts afresh.
  virtual void skip(const SampleQueue& input, const TimeMap& time,
                    SampleQueue& output) noexcept = 0;

  virtual Findings findings() const noexcept = 0;
};

}  // namespace hpshift
