// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <span>

#include "stream/processor.h"

/// The loop that takes interleaved floats through a Processor, with the delay trimmed. The library
/// and the command both run on it.
///
/// A `host` has two methods. before_write(Processor&) passes on the MIDI keys that are held, and
/// after_hop(const Processor&) may look at the findings.
namespace hpshift::interleaved {

/// In frames.
struct Progress {
  std::size_t consumed = 0;
  std::size_t produced = 0;
  /// Some samples were not numbers, or absurdly large, and counted as silence.
  bool damaged = false;
};

/// Reads what is ready and fits into `output` from frame `offset` on, up to `most` frames.
inline std::size_t read(Processor& processor, std::span<float> output, std::size_t offset,
                        std::size_t most = SIZE_MAX) noexcept {
  const std::size_t room = output.size() / processor.format().channels - offset;
  const std::size_t frames = std::min({processor.frames_ready(), room, most});
  void* const samples = output.data();
  if (frames > 0) processor.read({SampleFormat::kF32, &samples, true}, offset, frames);
  return frames;
}

/// Goes on until the input is used up or the output is full.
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

/// Pushes out the frames that are held back, up to `end`, which is what output_due() was at the end
/// of the input. Returns how many it has put into `output`, and 0 once there are no more.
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
