// SPDX-License-Identifier: GPL-2.0-or-later

// The key of a stream: how auto-key finds it, holds it and gives it up, and what a guessed key may
// do to a singer.
#include "common.h"
#include "composer.h"
#include "key_listener.h"
#include "music/note_names.h"
#include "voices.h"

namespace hpshift::test {
namespace {

/// Whether the effect, after hearing this, snaps to the major scale on `root` (0 is C). Two probe
/// tones follow, 60 cents above that scale's fourth and 60 cents below its seventh. No other major
/// scale takes them to those two notes, and nor does the chromatic scale.
bool then_snaps_to_major(int root, const Audio& heard, const std::string& settings = "") {
  const Audio probe = tones({midi_hz(65.6 + root), midi_hz(82.4 + root)}, 0.4, heard.rate);
  const Audio output = render(heard.channel(0).then(probe), "auto-key=true " + settings);
  const Audio snapped = output.between(heard.seconds() + 0.2, heard.seconds() + 0.3);
  // The tolerance leaves room for the concert pitch that has been heard.
  const auto is_on = [&](int note, const Audio& band) {
    return std::abs(cents(strongest_hz(band), midi_hz(note + root))) < 40;
  };
  const double between_hz = midi_hz(74 + root);
  return is_on(65, low_pass(snapped, between_hz)) && is_on(83, high_pass(snapped, between_hz));
}

/// One channel at another rate and the same pitch, by linear interpolation.
Audio resampled_to(int rate, const Audio& audio) {
  Audio result = silence(audio.seconds() - 0.001, 1, rate);
  for (std::size_t n = 0; n < result.frames(); ++n) {
    const double place = static_cast<double>(n) * audio.rate / rate;
    const float* before = &audio.samples[static_cast<std::size_t>(place)];
    result.samples[n] = static_cast<float>(std::lerp(before[0], before[1], std::fmod(place, 1)));
  }
  return result;
}

TEST(AutoKey, FindsTheNotesOfComposedPiecesWithinEightSeconds) {
  std::vector<std::pair<Piece, Audio>> pieces;
  for (int i = 0; i < 24; ++i) {
    const Piece piece{i % 12, i >= 12, static_cast<unsigned>(i), 8};
    pieces.emplace_back(piece, perform(piece));
  }
  for (const auto& [mode, words] :
       {std::pair{Mode::kBalanced, "mode=balanced"}, {Mode::kLive, "mode=live"}}) {
    int named = 0;
    int snapped = 0;
    for (const auto& [piece, audio] : pieces) {
      const int root = piece.major_root();
      if (KeyListener::major_root(KeyListener(audio, mode).hear(audio)) == root) ++named;
      if (then_snaps_to_major(root, audio, words)) ++snapped;
    }
    EXPECT_GE(named, 22) << words;
    EXPECT_GE(snapped, 22) << words;
  }
}

TEST(AutoKey, HoldsThroughAPassingChordSpeechAndSilence) {
  Audio piece = perform({2, false, 1, 12}).channel(0);
  KeyListener listener(piece, Mode::kBalanced);
  EXPECT_EQ(KeyListener::major_root(listener.hear(piece)), 2);
  listener.changes = 0;
  const Audio foreign_chord = tones({midi_hz(56), midi_hz(60), midi_hz(63)}, 2, piece.rate);
  Audio interlude = foreign_chord.then(silence(10, 1, piece.rate));
  for (const char* name : {"001", "002", "003", "004", "005"}) {
    interlude = interlude.then(
        read_file(std::string("/usr/share/pocketsphinx/test/data/cards/") + name + ".wav"));
  }
  listener.hear(interlude);
  listener.hear(piece.between(0, 2));
  EXPECT_EQ(listener.changes, 0);
  EXPECT_GT(listener.processor().key_confidence(), 0.5);
  EXPECT_TRUE(then_snaps_to_major(2, piece.then(foreign_chord)));
  EXPECT_TRUE(then_snaps_to_major(2, piece.then(interlude)));
}

TEST(AutoKey, HearsNoKeyInSpeechOrDrumsAlone) {
  for (const Audio& input : {speech(), recording("loop_amen_full", 7), recording("loop_tabla", 10),
                             recording("loop_breakbeat", 2), noise(10, 1)}) {
    KeyListener listener(input, Mode::kBalanced);
    listener.hear(input.then(input));
    EXPECT_EQ(listener.processor().key_confidence(), 0);
    // So the root that was set stays in force.
    EXPECT_TRUE(then_snaps_to_major(4, input.then(input), "root=E"));
  }
}

TEST(AutoKey, HearsTheKeyOfALoneSingerFromTheNotes) {
  std::vector<double> melody;
  for (const double note : {64.1, 66.0, 67.9, 71.1, 69.0, 68.1, 72.9, 75.0, 76.1, 70.9, 64.0})
    melody.push_back(midi_hz(note));
  // The melody comes twice, and ends between G and G sharp, nearer to G.
  const std::vector<double> once = melody;
  melody.insert(melody.end(), once.begin(), once.end());
  melody.push_back(midi_hz(67.3));
  const Audio input = singer(melody, 0.6);
  const Audio output = render(input, "auto-key=true harmonics=1 voices=1");
  // C major would move the C sharp and the D sharp, and the chromatic scale would end on G.
  for (const auto& [start, note] : {std::pair{3.75, 73}, {4.35, 75}, {13.35, 68}})
    EXPECT_NEAR(
        quantile(Pitches(output.between(start, start + 0.4)).cents_from(midi_hz(note)), 0.5), 0, 5);
}

TEST(AutoKey, StartsAfreshAtANewTrackAndFollowsAModulationWithoutOne) {
  const Audio first = perform({2, false, 1, 20});
  const Audio second = perform({8, false, 2, 30});
  for (const bool announced : {true, false}) {
    KeyListener listener(first, Mode::kBalanced);
    listener.hear(first);
    if (announced) listener.processor().start_track();
    EXPECT_EQ(KeyListener::major_root(listener.hear(second.between(0, announced ? 8 : 30))), 8);
  }
  EXPECT_TRUE(then_snaps_to_major(2, first));
  EXPECT_TRUE(then_snaps_to_major(8, first.then(second)));
}

TEST(AutoKey, AllowsForARecordThatIsOffPitch) {
  Audio flat = perform({7, false, 3, 10});
  flat.rate = flat.rate * 432 / 440;
  EXPECT_EQ(KeyListener::major_root(KeyListener(flat, Mode::kBalanced).hear(flat)), 7);
  EXPECT_TRUE(then_snaps_to_major(7, flat));
}

TEST(AutoKey, SnapsToTheKeyThatItFindsAndChangesWithoutAClick) {
  // E major, whose G sharp and D sharp the default of C major would move.
  std::vector<double> hz;
  for (const int note : {52, 59, 68, 75, 81, 85, 90}) hz.push_back(midi_hz(note));
  const Audio output = render(tones(hz, 4), "auto-key=true");
  EXPECT_GT(purity(output.between(3, 3.5), hz), 50);
  EXPECT_LT(purity(output.between(0.15, 0.4), hz), 10);
  EXPECT_LT(splatter(silence(0.4).then(output)), -70);
}

TEST(SteadyKey, ChangesItsNotesTwiceAtMostInAPiece) {
  for (int i = 0; i < 6; ++i) {
    const Piece piece{.root = 2 * i + 1, .minor = i % 2 == 0, .seed = 40U + i, .seconds = 30};
    const Audio audio = perform(piece);
    KeyListener listener(audio, Mode::kBalanced);
    listener.hear(audio);
    EXPECT_LE(listener.changes, 2) << i;
    EXPECT_TRUE(then_snaps_to_major(piece.major_root(), audio)) << i;
  }
}

TEST(SteadyKey, LetsGoAfterAPauseOrTalk) {
  const Audio reader = speech();
  const auto song_in = [&](int root, double seconds) {
    // Relabelled with the reader's rate, the song sounds 5.55 semitones lower.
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

TEST(SteadyKey, SnapsToTheNextSongSoonAfterAPauseOrTalk) {
  const Audio first = perform({.root = 2, .minor = false, .seed = 1, .seconds = 20}).channel(0);
  const Audio second = perform({.root = 8, .minor = false, .seed = 1, .seconds = 4}).channel(0);
  for (const Audio& between : {silence(2, 1, first.rate), resampled_to(first.rate, speech())})
    EXPECT_TRUE(then_snaps_to_major(8, first.then(between).then(second))) << between.seconds();
  // Without a break, four seconds are not enough to give up the first key.
  EXPECT_FALSE(then_snaps_to_major(8, first.then(second)));
}

/// A singer sings these MIDI notes `sharp_cents` too high, and is tuned with `key=auto`. Returns
/// how many cents each note comes out above its true pitch.
std::vector<double> cents_off_after_tuning(const std::vector<int>& notes, double sharp_cents) {
  std::vector<double> hz(notes.size());
  std::ranges::transform(notes, hz.begin(),
                         [&](int note) { return midi_hz(note + sharp_cents / 100); });
  const Audio output = render(singer(hz, 0.6, 0), "preset=tune key=auto");
  std::vector<double> off(notes.size());
  for (std::size_t i = 0; i < notes.size(); ++i) {
    const double start = 0.6 * static_cast<double>(i);
    const Pitches tuned(output.between(start + 0.2, start + 0.5));
    off[i] = quantile(tuned.cents_from(midi_hz(notes[i])), 0.5);
  }
  return off;
}

TEST(SteadyKey, LeavesASingerOnTheRightNotesBeforeItKnowsTheKey) {
  for (const double sharp_cents : {0, 25}) {
    for (const double off : cents_off_after_tuning({61, 63, 66, 68, 70, 66}, sharp_cents))
      EXPECT_NEAR(off, 0, 10) << sharp_cents;
  }
}

TEST(SteadyKey, SparesAChorusThatGoesUpASemitone) {
  std::vector<int> notes;
  for (const int up : {0, 0, 0, 1, 1, 1}) {
    for (const int note : {60, 64, 67, 65, 62, 69, 67, 71, 72, 64}) notes.push_back(note + up);
  }
  // 21 of the last 30 notes lie outside the first key. The first few of them may be pulled into it,
  // before the key finder notices the change.
  for (const double sharp_cents : {0, 20}) {
    const std::vector<double> off = cents_off_after_tuning(notes, sharp_cents);
    EXPECT_LE(std::ranges::count_if(off, [](double c) { return std::abs(c) > 10; }), 3)
        << sharp_cents;
  }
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
