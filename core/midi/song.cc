// SPDX-License-Identifier: GPL-2.0-or-later

#include "midi/song.h"

#include <algorithm>
#include <map>

namespace hpshift {

std::vector<Song::TrackChannel> Song::track_channels() const {
  std::map<std::pair<std::size_t, std::uint8_t>, TrackChannel> found;
  for (const auto& [time, message, track] : events) {
    if (message.kind != MidiMessage::Kind::kNoteOn) continue;
    const TrackChannel first{.track = track,
                             .channel = message.channel,
                             .lowest_note = message.value,
                             .highest_note = message.value,
                             .notes = 0};
    TrackChannel& part = found.try_emplace({track, message.channel}, first).first->second;
    part.lowest_note = std::min<int>(part.lowest_note, message.value);
    part.highest_note = std::max<int>(part.highest_note, message.value);
    ++part.notes;
  }
  std::vector<TrackChannel> parts;
  parts.reserve(found.size());
  for (const auto& [place, part] : found) parts.push_back(part);
  return parts;
}

void Song::keep_only(std::size_t track) {
  // For each track, the channels on which it has notes.
  std::vector<std::bitset<16>> plays(track_names.size());
  for (const TrackChannel& part : track_channels()) plays[part.track].set(part.channel);
  std::erase_if(events, [&](const Event& event) {
    return event.track != track &&
           (event.message.is_note() || plays[event.track][event.message.channel]);
  });
}

const Keyboard& SongPlayer::keys_before(std::int64_t nanoseconds) noexcept {
  const std::vector<Song::Event>& events = song_.events;
  if (played_ > 0 && events[played_ - 1].nanoseconds >= nanoseconds) {
    played_ = 0;
    keyboard_ = {};
  }
  while (played_ < events.size() && events[played_].nanoseconds < nanoseconds)
    keyboard_.receive(events[played_++].message);
  return keyboard_;
}

}  // namespace hpshift
