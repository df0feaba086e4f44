// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstdint>
#include <vector>

#include "music/backing.h"

namespace hpshift {

/// The states of a backing, each with the time from which it holds. They wait here until the audio
/// that follows the backing has come that far. The times may have any unit.
class BackingQueue {
 public:
  /// It counts as full at `capacity` states. There are about 43 in a second.
  explicit BackingQueue(std::size_t capacity) : capacity_(capacity) {}

  /// With this room, push() does not allocate unless the queue is full.
  void reserve() { waiting_.reserve(2 * capacity_); }

  /// It takes more than its capacity, if it has to.
  void push(std::int64_t time, const Backing& backing) {
    if (first_ >= capacity_) {
      waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<std::ptrdiff_t>(first_));
      first_ = 0;
    }
    waiting_.push_back({.time = time, .backing = backing});
  }

  /// Moves on through the states that hold from `time` or earlier, in the order in which they came.
  void play_up_to(std::int64_t time) noexcept {
    while (first_ < waiting_.size() && waiting_[first_].time <= time)
      now_ = waiting_[first_++].backing;
  }
  /// Moves on early, as far as it takes to make room.
  void play_overflow() noexcept {
    while (is_full()) now_ = waiting_[first_++].backing;
  }

  /// Forgets the states that have not been played.
  void drop_waiting() noexcept {
    waiting_.clear();
    first_ = 0;
  }
  /// Forgets everything, as if the backing had not begun.
  void reset() noexcept {
    drop_waiting();
    now_ = {};
  }

  bool is_full() const { return waiting_.size() - first_ >= capacity_; }
  /// The last state that has been played.
  const Backing& now() const { return now_; }

 private:
  struct Timed {
    std::int64_t time;
    Backing backing;
  };

  std::size_t capacity_;
  /// Those before `first_` have been played.
  std::vector<Timed> waiting_;
  std::size_t first_ = 0;
  Backing now_;
};

}  // namespace hpshift
