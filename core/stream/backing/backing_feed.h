// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "stream/backing/backing_analyser.h"
#include "stream/backing/backing_queue.h"

namespace hpshift {

/// A backing that the caller of an effect supplies, on the same thread as the input. It analyses
/// the samples, and queues the results by the frames of the input that they go with. It allocates
/// only when it is constructed.
class BackingFeed {
 public:
  BackingFeed(Format format, double input_rate)
      : analyser_(format), input_frames_per_frame_(input_rate / format.rate) {
    queue_.reserve();
  }

  /// Forgets everything. The next frame goes with frame `first` of the input.
  void reset(Frame first) noexcept {
    analyser_.reset();
    queue_.reset();
    first_ = first;
  }

  /// Takes interleaved samples until the queue is full. Returns the number of frames.
  std::size_t take(std::span<const float> samples) noexcept {
    const Frame before = analyser_.frames_heard();
    while (!queue_.is_full() && analyser_.hear(samples)) {
      const double frames = static_cast<double>(analyser_.frames_heard()) * input_frames_per_frame_;
      queue_.push(first_ + static_cast<Frame>(std::ceil(frames)), analyser_.backing());
    }
    return static_cast<std::size_t>(analyser_.frames_heard() - before);
  }

  BackingQueue& queue() { return queue_; }

 private:
  /// These last 24 s at 44.1 kHz, and 15 s or more at any usual rate.
  static constexpr std::size_t kMostStatesAhead = 1024;

  BackingAnalyser analyser_;
  double input_frames_per_frame_;
  BackingQueue queue_{kMostStatesAhead};
  Frame first_ = 0;
};

}  // namespace hpshift
