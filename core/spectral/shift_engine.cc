#include "spectral/shift_engine.h"

#include <utility>

namespace hpshift {

ShiftEngine::ShiftEngine(StftShape shape, Format format, std::size_t lookahead_frames)
    : shape_(shape),
      lookahead_frames_(static_cast<Frame>(lookahead_frames)),
      delayed_(lookahead_frames > 0 ? format.channels : 0, shape.size + shape.hop()),
      onsets_(format.rate, shape.hop(), 2 * shape.size),
      vocoder_(shape, format, false),
      overlay_(shape, format, shape.size / 2 + lookahead_frames) {}

Timing ShiftEngine::timing(StftShape shape, double rate, std::size_t lookahead_frames) {
  const std::size_t past_centre = shape.size / 2 + lookahead_frames;
  return {
      .hop = shape.hop(),
      .latency = shape.size - 1 + lookahead_frames,
      .control_lag = past_centre,
      .history = past_centre + std::max(shape.size / 2, SoloOverlay::history_frames(shape, rate)),
      .warm_up = 2 * shape.size,
      .burst = shape.hop()};
}

Frame ShiftEngine::reset(Frame first_input, Frame first_output) noexcept {
  onsets_.reset(first_input - lookahead_frames_);
  vocoder_.reset();
  overlay_.stop();
  cold_hops_ = 0;
  has_rested_ = false;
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

  bool is_solo = false;
  const bool may_be_solo = guide.resamples_solo && (!guide.only_solo || vocoder_.holds_solo());
  if (may_be_solo || overlay_.is_heard()) {
    overlay_.play(input, static_cast<double>(first + static_cast<Frame>(shape_.size / 2)), 1, guide,
                  output);
    const bool chord = guide.most_voices > 1 && is_chord(vocoder_.findings().voices);
    is_solo = overlay_.hears_solo(static_cast<double>(frames.end()), chord) && may_be_solo;
  } else {
    overlay_.stop();
  }

  // The vocoder starts afresh after a rest even if it was watched, so that watching changes
  // nothing.
  const bool rests = is_solo && overlay_.covers() && guide.most_voices == 1 && !guide.only_solo;
  if (std::exchange(has_rested_, rests) != rests) {
    vocoder_.reset();
    cold_hops_ = shape_.overlap + 1;
  }
  if (rests && !guide.watched) {
    output.append_silence(shape_.hop());
  } else {
    vocoder_.render(frames, {.first = first, .nominal = first}, onsets_.onsets(), guide, output);
  }
  if (!rests && cold_hops_ > 0) --cold_hops_;
  overlay_.blend(is_solo || cold_hops_ > 0, output);
}

}  // namespace hpshift
