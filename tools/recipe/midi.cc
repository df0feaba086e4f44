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

/// Finds a track that has notes by its number, or else by its whole name, or else by a piece of its
/// name. Case is ignored. Throws unless exactly one fits.
std::size_t find_track(const Song& song, const std::string& wanted, const Path& path) {
  std::array<std::set<std::size_t>, 3> found;
  for (const Song::TrackChannel& row : song.track_channels()) {
    const std::string name = folded(track_name(song, row.track));
    if (std::to_string(row.track + 1) == wanted) found[0].insert(row.track);
    if (name == folded(wanted)) found[1].insert(row.track);
    if (name.find(folded(wanted)) != std::string::npos && !matches(wanted, "^\\d*$"))
      found[2].insert(row.track);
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
  const std::vector<Song::TrackChannel> rows = song.track_channels();
  for (const Song::TrackChannel& row : rows) {
    if (channel == 0 ? row.channel == MidiMessage::kDrumChannel : row.channel + 1U != channel)
      continue;
    tracks.insert(row.track);
    channels.insert(row.channel);
  }
  const std::string list = " (see hpshift --list " + path.string() + ")";
  if (tracks.empty()) {
    complain(path.string() +
             (rows.empty()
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
  for (const Song::TrackChannel& row : song.track_channels()) {
    const std::string range =
        row.channel == MidiMessage::kDrumChannel
            ? "drums"
            : note_name(row.lowest_note) + " to " + note_name(row.highest_note);
    print(take_string(g_strdup_printf("%5zu  %7d  %-10s  %5zu  ", row.track + 1, row.channel + 1,
                                      range.c_str(), row.notes)) +
          track_name(song, row.track));
  }
}

}  // namespace hpshift::tool
