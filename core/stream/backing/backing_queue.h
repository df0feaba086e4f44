// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstdint>
#include <vector>

#include "music/backing.h"

namespace hpshift {

/// A queue of the states of a backing, each with the time from which it holds. The analysis runs
/// ahead of the effect's input, and its results wait here until that input has caught up. The times
/// may be in any unit.
class BackingQueue {
 public:
  /// is_full() is true once `capacity` states are waiting. There are about 43 in a second.
  explicit BackingQueue(std::size_t capacity) : capacity_(capacity) {}

  /// Allocates enough that push() does not have to, as long as it is not called on a full queue.
  void reserve() { waiting_.reserve(2 * capacity_); }

  /// Appends a state, even if the queue is full.
  void push(std::int64_t time, const Backing& backing) {
    if (first_ >= capacity_) {
      waiting_.erase(waiting_.begin(), waiting_.begin() + static_cast<std::ptrdiff_t>(first_));
      first_ = 0;
    }
    waiting_.push_back({.time = time, .backing = backing});
  }

  /// Advances now() through the states in the order in which they came, as long as they hold from
  /// `time` or earlier.
  void play_up_to(std::int64_t time) noexcept {
    while (first_ < waiting_.size() && waiting_[first_].time <= time)
      now_ = waiting_[first_++].backing;
  }
  /// Advances now() ahead of time, until the queue is no longer full.
  void play_overflow() noexcept {
    while (is_full()) now_ = waiting_[first_++].backing;
  }

  /// Drops the waiting states, and keeps now().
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
  /// The present state, which is the last that has been played.
  const Backing& now() const { return now_; }

 private:
  struct Timed {
    std::int64_t time;
    Backing backing;
  };

  std::size_t capacity_;
  /// The states from index `first_` on are waiting. The earlier ones have been played, and push()
  /// erases them in batches.
  std::vector<Timed> waiting_;
  std::size_t first_ = 0;
  Backing now_;
};

}  // namespace hpshift
