// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <algorithm>
#include <cassert>
#include <cstdint>
#include <exception>

#include "support/planes.h"

namespace hpshift {

/// A position in a stream, counted in frames.
using Frame = std::int64_t;

/// A FIFO of planar audio that is addressed by position in the stream. It holds the frames from
/// begin() up to end(). Unlike in a ring buffer, each channel is contiguous in memory: when the
/// storage runs out, the contents are moved to its front.
///
/// Asking for frames that it has no storage for, or adding more than its capacity, is a bug in the
/// caller, and an assertion catches it in the tests. In a release build such a bug gives wrong
/// samples, but never touches memory outside the queue.
class SampleQueue {
 public:
  /// Holds up to `capacity` frames. The storage is half as large again, so that the contents seldom
  /// have to be moved.
  SampleQueue(std::size_t channels, std::size_t capacity)
      : capacity_(capacity), planes_(channels, capacity + capacity / 2) {}

  std::size_t channels() const { return planes_.count(); }
  std::size_t size() const { return static_cast<std::size_t>(end_ - begin_); }
  std::size_t capacity() const { return capacity_; }
  /// The distance in floats from a sample of one channel to the same sample of the next.
  std::size_t stride() const { return planes_.stride(); }
  Frame begin() const { return begin_; }
  Frame end() const { return end_; }

  /// The `count` samples of a channel from `first` on. A kernel may reach a vector past either end.
  float* at(std::size_t channel, Frame first, std::size_t count = 1) {
    return planes_[checked(channel)] + offset_of(first, count);
  }
  const float* at(std::size_t channel, Frame first, std::size_t count = 1) const {
    return planes_[checked(channel)] + offset_of(first, count);
  }

  /// Empties the queue. The next frame that is added has the position `frame`.
  void restart(Frame frame) noexcept { origin_ = begin_ = end_ = frame; }
  void discard_before(Frame frame) noexcept { begin_ = std::clamp(frame, begin_, end_); }

  /// Adds frames for the caller to fill, and returns the position of the first. If they do not fit,
  /// the oldest frames are lost.
  Frame extend(std::size_t frames) noexcept {
    assert(size() + frames <= capacity_);
    const Frame first = end_;
    end_ += static_cast<Frame>(frames);
    begin_ = std::max(begin_, end_ - static_cast<Frame>(capacity_));
    if (end_ - origin_ > static_cast<Frame>(planes_.length())) {
      for (std::size_t c = 0; c < channels() && begin_ < first; ++c)
        std::copy(planes_[c] + (begin_ - origin_), planes_[c] + (first - origin_), planes_[c]);
      origin_ = begin_;
    }
    return first;
  }

  void append_silence(std::size_t frames) noexcept {
    extend(frames);
    const std::size_t kept = std::min(frames, size());
    for (std::size_t c = 0; c < channels(); ++c)
      std::fill_n(at(c, end_ - static_cast<Frame>(kept), kept), kept, 0.0F);
  }

  /// Appends `frames` frames of `source`, from its position `from` on. Any that it does not hold
  /// count as silence.
  void append(const SampleQueue& source, Frame from, std::size_t frames) noexcept {
    const Frame from_end = from + static_cast<Frame>(frames);
    const Frame shift = end_ - from;
    const bool is_held = from >= source.begin_ && from_end <= source.end_;
    assert(is_held || frames == 0);
    is_held ? void(extend(frames)) : append_silence(frames);
    const Frame first = std::max({from, source.begin_, begin_ - shift});
    const Frame end = std::min(from_end, source.end_);
    if (end <= first) return;
    const auto count = static_cast<std::size_t>(end - first);
    for (std::size_t c = 0; c < channels(); ++c)
      std::copy_n(source.at(c, first, count), count, at(c, first + shift, count));
  }

  /// Appends the first `frames` samples of each row.
  void append(const Planes& rows, std::size_t frames) noexcept {
    assert(rows.count() == channels() && frames <= rows.length());
    frames = std::min({frames, rows.length(), capacity_});
    const Frame first = extend(frames);
    for (std::size_t c = 0; c < std::min(channels(), rows.count()); ++c)
      std::copy_n(rows[c], frames, at(c, first, frames));
  }

  /// Raises the capacity, and keeps the contents. It allocates if the queue has to grow.
  void reserve(std::size_t capacity) {
    if (capacity <= capacity_) return;
    SampleQueue larger(channels(), capacity);
    larger.restart(begin_);
    larger.append(*this, begin_, size());
    *this = std::move(larger);
  }

 private:
  /// The channel, or the last one if there is no such channel.
  std::size_t checked(std::size_t channel) const {
    assert(channel < channels());
    if (channels() == 0) std::terminate();
    return std::min(channel, channels() - 1);
  }

  /// The index in storage of the frame `first`. A range that lies outside the storage is moved into
  /// it. One that is longer than all of the storage has no safe address, and stopping is better
  /// than overwriting the heap.
  Frame offset_of(Frame first, std::size_t count) const {
    if (count > planes_.length()) std::terminate();
    const auto last_offset = static_cast<Frame>(planes_.length() - count);
    assert(count == 0 || (first >= origin_ && first - origin_ <= last_offset));
    return std::clamp(first, origin_, origin_ + last_offset) - origin_;
  }

  std::size_t capacity_;
  Planes planes_;
  /// The position of the first sample in storage.
  Frame origin_ = 0;
  Frame begin_ = 0;
  Frame end_ = 0;
};

}  // namespace hpshift
