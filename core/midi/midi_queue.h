// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "midi/keyboard.h"

namespace hpshift {

/// A ring buffer of MIDI messages that wait for their time, and the Keyboard that they are then
/// played on. The times may be in any unit. It never allocates.
class MidiQueue {
 public:
  static constexpr std::size_t kCapacity = 1024;

  /// Queues a message. If the queue is full, the oldest message is played early instead of being
  /// dropped, so that no note can get stuck.
  void push(std::int64_t time, MidiMessage message) noexcept {
    if (is_full()) play_oldest();
    waiting_[(first_ + count_++) % kCapacity] = {.time = time, .message = message};
  }

  /// Plays the messages in the order in which they came, up to the first one that is not earlier
  /// than `time`.
  void play_before(std::int64_t time) noexcept {
    while (count_ > 0 && waiting_[first_].time < time) play_oldest();
  }

  void release_keys() noexcept { keyboard_.release(); }
  /// Drops the waiting messages, and continues from the state of `keyboard`.
  void reset(const Keyboard& keyboard = {}) noexcept {
    keyboard_ = keyboard;
    count_ = 0;
  }

  bool is_full() const { return count_ == kCapacity; }
  const Keyboard& keyboard() const { return keyboard_; }

 private:
  struct Timed {
    std::int64_t time;
    MidiMessage message;
  };

  void play_oldest() {
    keyboard_.receive(waiting_[first_].message);
    first_ = (first_ + 1) % kCapacity;
    --count_;
  }

  std::array<Timed, kCapacity> waiting_{};
  std::size_t first_ = 0;
  std::size_t count_ = 0;
  Keyboard keyboard_;
};

}  // namespace hpshift
