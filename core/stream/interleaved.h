// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <span>

#include "stream/processor.h"

/// The loops that take interleaved floats through a Processor, with its latency trimmed off. The
/// library and the command both run on them.
///
/// The `host` is the caller's hook, and has two methods:
///
/// - before_write(Processor&) passes on the MIDI keys that are held.
/// - after_hop(const Processor&) may read what the hop has found.
namespace hpshift::interleaved {

/// What one call of process() has done.
struct Progress {
  /// Frames of input.
  std::size_t consumed = 0;
  /// Frames of output.
  std::size_t produced = 0;
  /// Some samples were not numbers, or absurdly large, and counted as silence.
  bool damaged = false;
};

/// Reads up to `most` frames that are ready into `output`, from its frame `offset` on and as far as
/// they fit. Returns how many it has read.
inline std::size_t read(Processor& processor, std::span<float> output, std::size_t offset,
                        std::size_t most = SIZE_MAX) noexcept {
  const std::size_t room = output.size() / processor.format().channels - offset;
  const std::size_t frames = std::min({processor.frames_ready(), room, most});
  void* const samples = output.data();
  if (frames > 0) processor.read({SampleFormat::kF32, &samples, true}, offset, frames);
  return frames;
}

/// Writes input and reads output in turn, until the input is used up or the output is full.
template <class Host>
Progress process(Processor& processor, std::span<const float> input, std::span<float> output,
                 Host& host) {
  const void* const samples = input.data();
  const std::size_t input_frames = input.size() / processor.format().channels;
  for (Progress progress;;) {
    progress.produced += read(processor, output, progress.produced);
    processor.start_waiting_engine();
    const std::size_t rest_of_hop = processor.frames_wanted();
    const std::size_t frames = std::min(rest_of_hop, input_frames - progress.consumed);
    if (frames == 0) return progress;
    host.before_write(processor);
    progress.damaged |=
        !processor.write({SampleFormat::kF32, &samples, true}, progress.consumed, frames);
    progress.consumed += frames;
    if (frames == rest_of_hop) host.after_hop(processor);
  }
}

/// Drains the processor at the end of a stream, by writing silence until the output has reached
/// `end`. That is what output_due() was at the end of the input. Returns how many frames it has put
/// into `output`. It is to be called again until that is 0.
template <class Host>
std::size_t finish(Processor& processor, Frame end, std::span<float> output, Host& host) {
  std::size_t produced = 0;
  while (processor.frames_read() < end && produced < output.size() / processor.format().channels) {
    host.before_write(processor);
    if (processor.frames_ready() == 0) {
      processor.write_silence(processor.frames_wanted());
      host.after_hop(processor);
    }
    produced +=
        read(processor, output, produced, static_cast<std::size_t>(end - processor.frames_read()));
  }
  return produced;
}

}  // namespace hpshift::interleaved
