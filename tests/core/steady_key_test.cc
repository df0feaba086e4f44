// SPDX-License-Identifier: GPL-2.0-or-later

// The key of a stream: how it holds, when it lets go, and what a guess may do to a singer.
#include "common.h"
#include "composer.h"
#include "key_listener.h"
#include "music/note_names.h"
#include "voices.h"

namespace hpshift::test {
namespace {

TEST(SteadyKey, ChangesItsNotesTwiceAtMostInAPiece) {
  for (int i = 0; i < 6; ++i) {
    const Audio audio =
        perform({.root = 2 * i + 1, .minor = i % 2 == 0, .seed = 40U + i, .seconds = 30});
    KeyListener listener(audio, Mode::kBalanced);
    listener.hear(audio);
    EXPECT_LE(listener.changes, 2) << i;
  }
}

TEST(SteadyKey, LetsGoAfterAPauseOrTalk) {
  const Audio reader = speech();
  const auto song_in = [&](int root, double seconds) {
    // Played at the reader's rate, which is 5.55 semitones lower.
    Audio song = perform({.root = root, .minor = false, .seed = 1, .seconds = seconds}).channel(0);
    song.rate = reader.rate;
    return song;
  };
  const Audio first = song_in(2, 20);
  const Audio second = song_in(8, 4);
  for (const Audio& between : {silence(2, 1, reader.rate), reader}) {
    KeyListener listener(first, Mode::kBalanced);
    const int root = KeyListener::major_root(listener.hear(first));
    listener.hear(between);
    EXPECT_EQ(KeyListener::major_root(listener.hear(second)), (root + 6) % 12);
  }
}

/// The cents by which a tuner with a guessed key moves each note of a singer who is in tune.
std::vector<double> cents_moved(const std::vector<int>& notes) {
  std::vector<double> hz(notes.size());
  std::ranges::transform(notes, hz.begin(), [](int note) { return midi_hz(note); });
  const Audio output = render(singer(hz, 0.6, 0), "preset=tune key=auto");
  std::vector<double> moved(notes.size());
  for (std::size_t i = 0; i < notes.size(); ++i) {
    const double start = 0.6 * static_cast<double>(i);
    moved[i] = quantile(Pitches(output.between(start + 0.2, start + 0.5)).cents_from(hz[i]), 0.5);
  }
  return moved;
}

TEST(SteadyKey, LeavesASingerOnTheRightNotesBeforeItKnowsTheKey) {
  for (const double cents : cents_moved({61, 63, 66, 68, 70, 66})) EXPECT_NEAR(cents, 0, 10);
}

TEST(SteadyKey, SparesAChorusThatGoesUpASemitone) {
  std::vector<int> notes;
  for (const int up : {0, 0, 0, 1, 1, 1}) {
    for (const int note : {60, 64, 67, 65, 62, 69, 67, 71, 72, 64}) notes.push_back(note + up);
  }
  // 21 of the last 30 notes lie outside the first key. It takes a few to hear that.
  EXPECT_LE(std::ranges::count_if(cents_moved(notes), [](double c) { return std::abs(c) > 30; }),
            3);
}

TEST(SteadyKey, StillPullsASourNoteIntoAKeyThatIsSure) {
  std::vector<double> hz;
  for (int turn = 0; turn < 2; ++turn) {
    for (const int note : {62, 66, 69, 67, 64, 71, 69, 73, 74, 66}) hz.push_back(midi_hz(note));
  }
  // The nearest semitone is F, and the nearest note of D major is F sharp.
  hz.push_back(midi_hz(65.3));
  const Audio output = render(singer(hz, 0.6, 0), "preset=tune key=auto");
  EXPECT_NEAR(quantile(Pitches(output.between(12.2, 12.5)).cents_from(midi_hz(66)), 0.5), 0, 10);
}

TEST(KeyTag, IsReadInTheSpellingsOfDjPrograms) {
  const auto minor = [](int root) { return Key{.root = root, .scale = kMinorScale}; };
  const auto major = [](int root) { return Key{.root = root, .scale = kMajorScale}; };
  for (const auto& [text, key] : {std::pair{"8A", minor(9)},
                                  {"08a", minor(9)},
                                  {"1A", minor(8)},
                                  {"8B", major(0)},
                                  {"12B ", major(4)},
                                  {"1m", minor(9)},
                                  {"12m", minor(2)},
                                  {"1d", major(0)},
                                  {"7d", major(6)},
                                  {"Ebm", minor(3)},
                                  {"F# major", major(6)}})
    EXPECT_EQ(parse_key_tag(text), key) << text;
  for (const char* text : {"", "o", "8", "0A", "13A", "-1A", "8C", "8AA", "99999999999A", "H"})
    EXPECT_FALSE(parse_key_tag(text)) << text;
}

}  // namespace
}  // namespace hpshift::test
