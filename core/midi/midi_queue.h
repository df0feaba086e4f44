// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "midi/keyboard.h"

namespace hpshift {

/// Messages that wait for their time, in any unit, and the keyboard that they then play.
class MidiQueue {
 public:
  static constexpr std::size_t kCapacity = 1024;

  /// If it is full, the oldest is played early. None is lost, so no note can stick.
  void push(std::int64_t time, MidiMessage message) noexcept {
    if (is_full()) play_oldest();
    waiting_[(first_ + count_++) % kCapacity] = {.time = time, .message = message};
  }

  /// In the order in which they came.
  void play_before(std::int64_t time) noexcept {
    while (count_ > 0 && waiting_[first_].time < time) play_oldest();
  }

  void release_keys() noexcept { keyboard_.release(); }
  /// Forgets what is waiting, and goes on from these keys.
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
