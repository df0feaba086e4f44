#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>

#include "support/planes.h"

namespace hpshift {

/// A position in a stream, counted in frames.
using Frame = std::int64_t;

/// The frames from begin() to end() of a planar stream, contiguous in memory.
class SampleQueue {
 public:
  /// More is set aside, so that the contents are seldom moved.
  SampleQueue(std::size_t channels, std::size_t capacity)
      : capacity_(capacity), planes_(channels, capacity + capacity / 2) {}

  std::size_t channels() const { return planes_.count(); }
  std::size_t size() const { return static_cast<std::size_t>(end_ - begin_); }
  std::size_t capacity() const { return capacity_; }
  /// From a frame of one channel to the same of the next.
  std::size_t stride() const { return planes_.stride(); }
  Frame begin() const { return begin_; }
  Frame end() const { return end_; }

  float* at(std::size_t channel, Frame frame) { return planes_[channel] + (frame - origin_); }
  const float* at(std::size_t channel, Frame frame) const {
    return planes_[channel] + (frame - origin_);
  }

  void restart(Frame frame) noexcept { origin_ = begin_ = end_ = frame; }
  void discard_before(Frame frame) noexcept { begin_ = std::clamp(frame, begin_, end_); }

  /// Adds frames for the caller to fill, and returns the position of the first.
  Frame extend(std::size_t frames) noexcept {
    assert(size() + frames <= capacity_);
    if (static_cast<std::size_t>(end_ - origin_) + frames > planes_.length()) {
      for (std::size_t c = 0; c < channels(); ++c)
        std::copy(at(c, begin_), at(c, end_), planes_[c]);
      origin_ = begin_;
    }
    end_ += static_cast<Frame>(frames);
    return end_ - static_cast<Frame>(frames);
  }

  void append_silence(std::size_t frames) noexcept {
    const Frame first = extend(frames);
    for (std::size_t c = 0; c < channels(); ++c) std::fill_n(at(c, first), frames, 0.0F);
  }

  void append(const SampleQueue& source, Frame from, std::size_t frames) noexcept {
    const Frame first = extend(frames);
    for (std::size_t c = 0; c < channels(); ++c)
      std::copy_n(source.at(c, from), frames, at(c, first));
  }

  /// Grows, and keeps the contents.
  void reserve(std::size_t capacity) {
    if (capacity <= capacity_) return;
    SampleQueue larger(channels(), capacity);
    larger.restart(begin_);
    larger.append(*this, begin_, size());
    *this = std::move(larger);
  }

 private:
  std::size_t capacity_;
  Planes planes_;
  Frame origin_ = 0;
  Frame begin_ = 0;
  Frame end_ = 0;
};

}  // namespace hpshift
