// SPDX-License-Identifier: GPL-2.0-or-later

#include "common.h"
#include "midi/song_file.h"

namespace hpshift::test {
namespace {

using Times = std::vector<double>;

std::string bytes_of(std::initializer_list<int> bytes) {
  return {bytes.begin(), bytes.end()};
}

std::string chunk(const std::string& name, const std::string& body) {
  const auto size = static_cast<int>(body.size());
  return name + bytes_of({0, 0, size >> 8, size}) + body;
}

/// A track chunk of these bytes, with the end-of-track event added.
std::string track(std::initializer_list<int> events) {
  return chunk("MTrk", bytes_of(events) + bytes_of({0, 0xFF, 0x2F, 0}));
}

/// The header chunk. With the default of 100 ticks to the beat, a tick takes 5 ms until a tempo is
/// set.
std::string header(int format, int tracks, int division = 100) {
  return chunk("MThd", bytes_of({0, format, 0, tracks, division >> 8, division}));
}

/// The time of each of the file's events, rounded to 0.1 ms.
Times seconds_in(const std::string& file) {
  Times times;
  for (const Song::Event& event : read_song(file).events)
    times.push_back(std::round(static_cast<double>(event.nanoseconds) / 1e5) / 1e4);
  return times;
}

std::vector<double> notes_before(SongPlayer& player, double seconds) {
  std::vector<double> notes;
  player.keys_before(std::llround(seconds * 1e9)).for_each_note(0, [&](double note) {
    notes.push_back(note);
  });
  return notes;
}

/// One note, which begins after one beat and ends after two.
const std::string kTwoBeats = track({100, 0x90, 60, 9, 100, 0x80, 60, 0});
/// A tempo track, which slows from 120 to 60 beats a minute after the first beat.
const std::string kSlowingDown = track({100, 0xFF, 0x51, 3, 0x0F, 0x42, 0x40});

TEST(Song, ATempoCountsFromItsTickOnInEveryTrack) {
  EXPECT_EQ(seconds_in(header(1, 2) + kTwoBeats + kSlowingDown), (Times{0.5, 1.5}));
  EXPECT_EQ(seconds_in(header(0, 2) + kSlowingDown + kTwoBeats), (Times{0.5, 1.5}));
}

TEST(Song, TheTracksOfFormat2FollowEachOtherWithTemposOfTheirOwn) {
  EXPECT_EQ(seconds_in(header(2, 3) + kTwoBeats + kSlowingDown + kTwoBeats),
            (Times{0.5, 1, 2, 2.5}));
}

TEST(Song, SmpteTimeIgnoresTheTempo) {
  EXPECT_EQ(seconds_in(header(1, 2, 0xE728) + kSlowingDown + kTwoBeats), (Times{0.1, 0.2}));
  EXPECT_EQ(seconds_in(header(0, 1, 0xE301) + track({30, 0x90, 60, 9})), Times{1.001});
}

TEST(Song, WhatRealFilesAddIsPassedOver) {
  const std::string plain = header(0, 1) + kTwoBeats;
  for (const std::string& file :
       {plain + std::string(20, '\x1A'), plain + '\0',
        "RIFF....RMIDdata...." + plain + chunk("DISP", "x"), std::string(128, '\0') + plain,
        header(1, 1) + chunk("XFIH", "abc") + kTwoBeats, header(1, 1) + track({}) + kTwoBeats,
        header(0, 1) + chunk("MTrk", bytes_of({100, 0x90, 60, 200, 100, 60, 0})),
        header(0, 1) + track({0,    0xC0, 5,    100, 0x90, 60, 9, 50,  0xF0, 2,  1,
                              0xF7, 0,    0xF8, 0,   0xFF, 5,  1, 'a', 50,   60, 0})})
    EXPECT_EQ(seconds_in(file), (Times{0.5, 1})) << testing::PrintToString(file);
}

TEST(Song, ABadFileIsRefusedWithItsCause) {
  const std::string plain = header(0, 1) + kTwoBeats;
  for (const auto& [file, cause] : std::vector<std::pair<std::string, std::string>>{
           {"", "it is empty"},
           {"Not a song.", "it has no MIDI header"},
           {plain.substr(0, plain.size() - 5), "it is cut off"},
           {header(1, 2) + kTwoBeats, "it is cut off"},
           {header(3, 1) + kTwoBeats, "it has format 3, not 0, 1 or 2"},
           {header(0, 1, 0) + kTwoBeats, "it has no ticks in a beat"},
           {header(1, 2) + kTwoBeats + track({0, 60, 9}), "its track 2 is damaged"},
           {plain + std::string(kMostSongBytes, 0), "it is larger than 16 MB"}}) {
    try {
      read_song(file);
      ADD_FAILURE() << cause;
    } catch (const std::invalid_argument& error) {
      EXPECT_EQ(error.what(), cause);
    }
  }
}

TEST(Song, AnyDamageGivesEventsInOrderOrARefusal) {
  Dice dice(27);
  int read = 0;
  for (int round = 0; round < 2000; ++round) {
    std::string file =
        header(round % 3, 3).append(kTwoBeats).append(kSlowingDown).append(kTwoBeats);
    file[dice.below(file.size())] = static_cast<char>(dice.below(256));
    try {
      EXPECT_TRUE(std::ranges::is_sorted(seconds_in(file)));
      ++read;
    } catch (const std::invalid_argument& error) {
      EXPECT_TRUE(std::string_view(error.what()).starts_with("it"));
    }
  }
  EXPECT_GT(read, 400);
}

TEST(Song, ARepeatedNoteHoldsThoughItBeginsBeforeTheLastOneEnds) {
  SongPlayer player(read_song(header(0, 1) + track({0, 0x90, 60, 9, 100, 60, 9, 0, 60, 0, 100, 60,
                                                    0, 0, 62, 9, 0, 62, 0})));
  EXPECT_EQ(notes_before(player, 0.7), std::vector{60.0});
  EXPECT_TRUE(notes_before(player, 1.2).empty());
  EXPECT_EQ(notes_before(player, 0.2), std::vector{60.0});
}

TEST(Song, OneTrackKeepsItsNotesAndTheControllersThatWereSetApart) {
  Song song = read_song(header(1, 3) + track({0, 0xE0, 0, 0}) +
                        track({0, 0xFF, 3, 2, 'L', 'a', 0, 0x90, 60, 9, 100, 67, 9}) +
                        track({0, 0x90, 40, 9, 0, 0xE0, 0, 64, 0, 0x99, 36, 9}));
  EXPECT_EQ(song.track_names, (std::vector<std::string>{"", "La", ""}));
  ASSERT_EQ(song.track_channels().size(), 3U);
  const Song::TrackChannel lead = song.track_channels()[0];
  EXPECT_EQ(std::tuple(lead.track, lead.lowest_note, lead.highest_note, lead.notes),
            std::tuple(1U, 60, 67, 2U));
  song.keep_only(1);
  SongPlayer player(song);
  EXPECT_EQ(notes_before(player, 0.1), std::vector{58.0});
}

}  // namespace
}  // namespace hpshift::test
