#include "spectral/shift_engine.h"

namespace hpshift {

ShiftEngine::ShiftEngine(StftShape shape, Format format, std::size_t lookahead_frames)
    : shape_(shape),
      lookahead_frames_(static_cast<Frame>(lookahead_frames)),
      delayed_(lookahead_frames > 0 ? format.channels : 0, shape.size + shape.hop()),
      onsets_(format.rate, shape.hop(), 2 * shape.size),
      windowed_(shape, format, false, shape.size / 2 + lookahead_frames) {}

Timing ShiftEngine::timing(StftShape shape, double rate, std::size_t lookahead_frames) {
  const std::size_t past_centre = shape.size / 2 + lookahead_frames;
  return {.hop = shape.hop(),
          .latency = shape.size - 1 + lookahead_frames,
          .control_lag = past_centre,
          .history = past_centre + std::max(shape.size / 2, Windowed::history_frames(shape, rate)),
          .warm_up = 2 * shape.size,
          .burst = shape.hop()};
}

Frame ShiftEngine::reset(Frame first_input, Frame first_output) noexcept {
  onsets_.reset(first_input - lookahead_frames_);
  windowed_.reset();
  delayed_.restart(first_input - lookahead_frames_ - static_cast<Frame>(shape_.size));
  delayed_.append_silence(shape_.size);
  return first_output - lookahead_frames_ - static_cast<Frame>(shape_.size - shape_.hop());
}

const SampleQueue& ShiftEngine::framed(const SampleQueue& input) {
  if (lookahead_frames_ == 0) return input;
  delayed_.append(input, delayed_.end(), shape_.hop());
  delayed_.discard_before(delayed_.end() - static_cast<Frame>(shape_.size));
  return delayed_;
}

void ShiftEngine::process(const SampleQueue& input, const TimeMap& /*time*/, const Guide& guide,
                          SampleQueue& output) noexcept {
  const SampleQueue& frames = framed(input);
  const Frame first = frames.end() - static_cast<Frame>(shape_.size);
  onsets_.scan(frames);
  windowed_.render({.frames = frames,
                    .source = {.first = first, .nominal = first},
                    .onsets = onsets_.onsets(),
                    .input = input,
                    .centre = static_cast<double>(first + static_cast<Frame>(shape_.size / 2)),
                    .tempo = 1},
                   guide, output);
}

}  // namespace hpshift
