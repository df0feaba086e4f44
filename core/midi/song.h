// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <string>
#include <vector>

#include "midi/keyboard.h"

namespace hpshift {

/// The contents of a MIDI file, with its tempo map applied, so that each event has a time.
struct Song {
  struct Event {
    /// From the start of the song.
    std::int64_t nanoseconds;
    MidiMessage message;
    /// The index of its track, from 0.
    std::uint16_t track;
  };

  /// A summary of the notes that one track plays on one channel.
  struct TrackChannel {
    std::size_t track;
    std::uint8_t channel;
    int lowest_note;
    int highest_note;
    /// How many notes it plays.
    std::size_t notes;
  };

  /// One for each track and channel that has notes, sorted by track and then by channel.
  std::vector<TrackChannel> track_channels() const;

  /// Removes the notes of all tracks but this one, and the controllers that go with them. Another
  /// track's controllers stay if that track has no notes on their channel, since files often keep
  /// controllers in a track of their own.
  void keep_only(std::size_t track);

  /// One for each track, in the file's own character encoding. A track with no name has an empty
  /// one.
  std::vector<std::string> track_names;
  /// In the order of their times.
  std::vector<Event> events;
};

/// A sequencer for a Song. A time goes in, and the state of the keyboard at that time comes out.
class SongPlayer {
 public:
  explicit SongPlayer(Song song) : song_(std::move(song)) {}

  /// The keyboard after all events before this time. An earlier time than the last replays the song
  /// from its start, so the keys are right after any seek.
  const Keyboard& keys_before(std::int64_t nanoseconds) noexcept;

 private:
  Song song_;
  /// How many events the keyboard has received.
  std::size_t played_ = 0;
  Keyboard keyboard_;
};

}  // namespace hpshift
