// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <string>
#include <vector>

#include "midi/keyboard.h"

namespace hpshift {

/// What a MIDI file holds, with its tempo map worked in.
struct Song {
  struct Event {
    std::int64_t nanoseconds;
    MidiMessage message;
    std::uint16_t track;
  };

  /// The notes of one track on one channel.
  struct Part {
    std::size_t track;
    std::uint8_t channel;
    int lowest_note;
    int highest_note;
    std::size_t notes;
  };

  /// By track, and then by channel.
  std::vector<Part> parts() const;

  /// Leaves the notes of one track. Controllers stay if their own track plays nothing on their
  /// channel, since files often keep those apart.
  void keep_only(std::size_t track);

  /// One for each track, in the file's own encoding.
  std::vector<std::string> track_names;
  /// In the order of their times.
  std::vector<Event> events;
};

/// Plays a song to a keyboard, from any place.
class SongPlayer {
 public:
  explicit SongPlayer(Song song) : song_(std::move(song)) {}

  /// Going back plays it again from the start, so the keys are right after any seek.
  const Keyboard& keys_before(std::int64_t nanoseconds) noexcept;

 private:
  Song song_;
  std::size_t played_ = 0;
  Keyboard keyboard_;
};

}  // namespace hpshift
