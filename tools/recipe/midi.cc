// SPDX-License-Identifier: GPL-2.0-or-later

#include "recipe/midi.h"

#include <algorithm>
#include <set>

#include "midi/song_file.h"
#include "system/terminal.h"

namespace hpshift::tool {
namespace {

Song read_file(const Path& path) {
  const InputFile input(path);
  std::ifstream file(input.path(), std::ios::binary);
  try {
    return read_song(bytes_at(
        file, 0,
        std::min<std::uintmax_t>(std::filesystem::file_size(input.path()), kMostSongBytes + 1)));
  } catch (const std::invalid_argument& error) {
    throw Failure(path.string() + " is no MIDI file that can be read: " + error.what());
  }
}

std::string track_name(const Song& song, std::size_t track) {
  return g_strstrip(as_utf8(song.track_names[track]).data());
}

/// By its number, its whole name, or else a part of its name, in either case.
std::size_t find_track(const Song& song, const std::string& wanted, const Path& path) {
  std::array<std::set<std::size_t>, 3> found;
  for (const Song::TrackChannel& part : song.track_channels()) {
    const std::string name = folded(track_name(song, part.track));
    if (std::to_string(part.track + 1) == wanted) found[0].insert(part.track);
    if (name == folded(wanted)) found[1].insert(part.track);
    if (name.find(folded(wanted)) != std::string::npos && !matches(wanted, "^\\d*$"))
      found[2].insert(part.track);
  }
  const auto* best = std::ranges::find(found, false, &std::set<std::size_t>::empty);
  if (best != found.end() && best->size() == 1) return *best->begin();
  throw Failure(path.string() +
                (best == found.end() ? " has no track \"" + wanted + "\" with notes"
                                     : " has several tracks \"" + wanted + "\", so give a number") +
                " (see hpshift --list " + path.string() + ")");
}

}  // namespace

Song load_song(const Path& path, const std::optional<std::string>& track, unsigned channel) {
  Song song = read_file(path);
  if (track) song.keep_only(find_track(song, *track, path));
  std::set<std::size_t> tracks;
  std::set<int> channels;
  const std::vector<Song::TrackChannel> parts = song.track_channels();
  for (const Song::TrackChannel& part : parts) {
    if (channel == 0 ? part.channel == MidiMessage::kDrumChannel : part.channel + 1U != channel)
      continue;
    tracks.insert(part.track);
    channels.insert(part.channel);
  }
  const std::string list = " (see hpshift --list " + path.string() + ")";
  if (tracks.empty()) {
    complain(path.string() +
             (parts.empty()
                  ? ": it has no notes"
                  : ": it has no notes to follow; midi-channel=N chooses a channel" + list));
  } else if (tracks.size() > 1) {
    complain(path.string() + ": all " + std::to_string(tracks.size()) +
             " tracks are taken at once; --track chooses one" + list);
  } else if (channels.size() > 1 && !track) {
    complain(path.string() + ": all " + std::to_string(channels.size()) +
             " channels are taken at once; midi-channel=N chooses one" + list);
  }
  return song;
}

void list_tracks(const Path& path) {
  const Song song = read_file(path);
  print("Track  Channel  Range       Notes  Name");
  for (const Song::TrackChannel& part : song.track_channels()) {
    const std::string range =
        part.channel == MidiMessage::kDrumChannel
            ? "drums"
            : note_name(part.lowest_note) + " to " + note_name(part.highest_note);
    print(take(g_strdup_printf("%5zu  %7d  %-10s  %5zu  ", part.track + 1, part.channel + 1,
                               range.c_str(), part.notes)) +
          track_name(song, part.track));
  }
}

}  // namespace hpshift::tool
