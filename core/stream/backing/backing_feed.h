// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "stream/backing/backing_analyser.h"
#include "stream/backing/backing_queue.h"

namespace hpshift {

/// The backing of the library, whose caller supplies it on the same thread as the input. Samples go
/// in, and a BackingQueue comes out whose times are positions in the effect's input. It allocates
/// only when it is constructed.
class BackingFeed {
 public:
  BackingFeed(Format format, double input_rate)
      : analyser_(format), input_frames_per_frame_(input_rate / format.rate) {
    queue_.reserve();
  }

  /// Forgets everything. The next frame of the backing goes with position `first` of the input.
  void reset(Frame first) noexcept {
    analyser_.reset();
    queue_.reset();
    first_ = first;
  }

  /// Analyses interleaved samples until they are used up or the queue is full. Returns the number
  /// of frames that it has taken.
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
  /// The capacity of the queue. It lasts 24 s at 44.1 kHz, and 15 s or more at any usual rate.
  static constexpr std::size_t kMostStatesAhead = 1024;

  BackingAnalyser analyser_;
  /// The input's sample rate divided by the backing's.
  double input_frames_per_frame_;
  BackingQueue queue_{kMostStatesAhead};
  /// The position in the input at which the backing began.
  Frame first_ = 0;
};

}  // namespace hpshift
