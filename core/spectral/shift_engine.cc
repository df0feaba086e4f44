// SPDX-License-Identifier: GPL-2.0-or-later

#include "spectral/shift_engine.h"

#include <utility>

namespace hpshift {

ShiftEngine::ShiftEngine(StftShape shape, Format format, std::size_t lookahead_frames)
    : shape_(shape),
      lookahead_frames_(static_cast<Frame>(lookahead_frames)),
      delayed_(lookahead_frames > 0 ? format.channels : 0, shape.size + shape.hop()),
      onsets_(format.rate, shape.hop(), 2 * shape.size),
      vocoder_(shape, format, false) {}

Timing ShiftEngine::timing(StftShape shape, std::size_t lookahead_frames) {
  return {.hop = shape.hop(),
          .latency = shape.size - 1 + lookahead_frames,
          .control_lag = shape.size / 2 + lookahead_frames,
          .history = shape.size + lookahead_frames,
          .warm_up = 2 * shape.size,
          .burst = shape.hop(),
          .settings_lead = (shape.size - shape.hop()) / 2,
          .settling = shape.size};
}

Frame ShiftEngine::reset(Frame first_output) noexcept {
  vocoder_.reset();
  is_running_ = false;
  return first_output - lookahead_frames_ - static_cast<Frame>(shape_.size - shape_.hop());
}

/// Begins in the middle of a stream. The onset detector and the delay line start at the beginning
/// of the next frame, and the delay line is filled up to that frame's last hop.
void ShiftEngine::start(const SampleQueue& input) {
  const Frame first = input.end() - lookahead_frames_ - static_cast<Frame>(shape_.size);
  onsets_.reset(first);
  delayed_.restart(first);
  delayed_.append(input, first, shape_.size - shape_.hop());
  is_running_ = true;
}

/// Returns the input delayed by the lookahead, so that it ends where this hop's frame does.
const SampleQueue& ShiftEngine::delay(const SampleQueue& input) {
  if (lookahead_frames_ == 0) return input;
  delayed_.append(input, delayed_.end(), shape_.hop());
  delayed_.discard_before(delayed_.end() - static_cast<Frame>(shape_.size));
  return delayed_;
}

void ShiftEngine::process(const SampleQueue& input, const TimeMap& /*time*/, const Guide& guide,
                          SampleQueue& output) noexcept {
  if (!is_running_) start(input);
  const SampleQueue& delayed = delay(input);
  const Frame first = delayed.end() - static_cast<Frame>(shape_.size);
  onsets_.scan(delayed);
  vocoder_.render(delayed, {.first = first, .nominal = first}, onsets_.onsets(), guide, output);
}

void ShiftEngine::skip(const SampleQueue& /*input*/, const TimeMap& /*time*/,
                       SampleQueue& output) noexcept {
  if (std::exchange(is_running_, false)) vocoder_.reset();
  output.append_silence(shape_.hop());
}

}  // namespace hpshift
