// SPDX-License-Identifier: GPL-2.0-or-later

#include "common.h"
#include "composer.h"
#include "key_listener.h"
#include "voices.h"

namespace hpshift::test {
namespace {

TEST(Band, WhatLiesOutsideMatchesTheInput) {
  const std::vector<double> hz{100, 1200, 6000};
  const Audio input = tones(hz);
  const std::vector<std::pair<std::string, std::array<bool, 3>>> cases{
      {"band-low=400", {false, true, true}},
      {"band-high=3000", {true, true, false}},
      {"band-low=200 band-high=3000", {false, true, false}},
      {"band-low=3000 band-high=400", {true, false, true}}};
  for (const std::string engine : kEngines) {
    for (const auto& [band, inside] : cases) {
      const Audio output = render(input, engine + band + " shift=40");
      for (std::size_t i = 0; i < hz.size(); ++i) {
        SCOPED_TRACE(engine + band + word("hz", hz[i]));
        if (inside[i]) {
          EXPECT_NEAR(level_at(output.steady(), nearest_note(hz[i] + 40)), 0, 0.2);
        } else {
          EXPECT_LT(level_at((output - input).steady(), hz[i]), -60);
        }
      }
    }
  }
}

TEST(Band, HasASoftEdge) {
  for (const std::string engine : kEngines) {
    const Audio output =
        render(tones({2000}), engine + "shift=300 strength=0 band-low=2000").steady();
    EXPECT_NEAR(level_at(output, 2000), -6, 1) << engine;
    EXPECT_NEAR(level_at(output, 2300), -6, 1) << engine;
  }
}

double offset_at(const Audio& audio, double seconds) {
  return strongest_hz(audio.between(seconds - 0.02, seconds + 0.02)) - 2000;
}

TEST(Lfo, EachShapeMovesTheShift) {
  // At an eighth and at five eighths of a cycle.
  const std::vector<std::tuple<std::string, double, double>> shapes{
      {"lfo-shape=sine", 70.7, -70.7},
      {"lfo-shape=triangle", 50, -50},
      {"lfo-shape=saw", 25, -75},
      {"lfo-shape=square", 100, -100}};
  for (const std::string engine : kEngines) {
    for (const auto& [shape, early, late] : shapes) {
      const Audio output =
          render(tones({2000}, 1.5), engine + shape + " strength=0 lfo-depth=100 lfo-rate=0.5");
      EXPECT_NEAR(offset_at(output, 0.25), early, 1.5) << engine << shape;
      EXPECT_NEAR(offset_at(output, 1.25), late, 1.5) << engine << shape;
    }
  }
}

TEST(Lfo, RandomHoldsForACycleAndRepeatsFromRunToRun) {
  const std::string settings = "strength=0 lfo-depth=100 lfo-rate=2 lfo-shape=random";
  const Audio output = render(tones({2000}, 4), settings);
  EXPECT_EQ(output, render(tones({2000}, 4), settings));
  std::vector<double> offsets;
  for (int cycle = 0; cycle < 8; ++cycle) {
    offsets.push_back(offset_at(output, cycle / 2.0 + 0.15));
    EXPECT_NEAR(offsets.back(), offset_at(output, cycle / 2.0 + 0.35), 0.1);
    EXPECT_LE(std::abs(offsets.back()), 100);
  }
  EXPECT_GT(std::ranges::max(offsets) - std::ranges::min(offsets), 80);
}

Audio burst(double hz) {
  Audio audio = tones({hz}, 0.1);
  for (std::size_t n = 0; n < audio.frames(); ++n) {
    audio.samples[n] *= static_cast<float>(
        square(std::sin(kPi * static_cast<double>(n) / static_cast<double>(audio.frames()))));
  }
  return audio;
}

TEST(Echo, EachRepeatIsShiftedAgainAndSofter) {
  const Audio input = burst(440).then(silence(1.2));
  for (const std::string engine : kEngines) {
    const Audio output = render(
        input, engine + "shift=100 strength=0 echo-time=300 echo-feedback=0.5 echo-damping=0");
    EXPECT_EQ(output.frames(), input.frames());
    for (int k = 0; k < 4; ++k) {
      const Audio repeat = output.between(0.3 * k, 0.3 * k + 0.1);
      EXPECT_NEAR(strongest_hz(repeat), 540 + 100 * k, 0.5) << engine;
      EXPECT_NEAR(db(repeat, burst(440)), -6.02 * k, 0.2) << engine;
    }
  }
}

TEST(Echo, DampingTakesTheTrebleFirst) {
  const auto loss = [](double hz, double damping) {
    const Audio output = render(burst(hz).then(silence(0.4)),
                                "strength=0 echo-feedback=0.5" + word("echo-damping", damping));
    return -6.02 - db(output.between(0.25, 0.35), burst(hz));
  };
  EXPECT_LT(loss(100, 1), 0.5);
  EXPECT_NEAR(loss(5000, 1), 20, 1);
  EXPECT_NEAR(loss(2000, 0.5), 3, 0.3);
}

TEST(Echo, IsStableAtItsWildest) {
  const Audio input = (8 * tones({440}, 2, 8000)).then(silence(28, 1, 8000));
  for (const std::string engine : kEngines) {
    for (const char* settings : {"strength=0", "shift=3", "edges=reflect shift=-900",
                                 "edges=clamp pitch=0.5 formants=1"}) {
      const Audio output =
          render(input, engine + "echo-time=0 echo-feedback=0.95 echo-damping=0 " + settings);
      EXPECT_LT(peak(output), 12) << engine << settings;
      EXPECT_LT(db(output.between(29, 30), input.between(0, 2)), -40) << engine << settings;
    }
  }
}

TEST(AutoKey, FindsTheNotesOfComposedPiecesWithinEightSeconds) {
  std::array<int, 2> right{};
  for (int i = 0; i < 24; ++i) {
    const Piece piece{i % 12, i >= 12, static_cast<unsigned>(i), 8};
    const Audio audio = perform(piece);
    right[0] += KeyListener::major_root(KeyListener(audio, Mode::kBalanced).hear(audio)) ==
                        piece.major_root()
                    ? 1
                    : 0;
    right[1] += KeyListener::major_root(
                    KeyListener(audio, Mode::kLive).hear(audio.between(0, 8))) == piece.major_root()
                    ? 1
                    : 0;
  }
  EXPECT_GE(right[0], 22);
  EXPECT_GE(right[1], 22);
}

TEST(AutoKey, HoldsThroughAPassingChordSpeechAndSilence) {
  Audio piece = perform({2, false, 1, 12}).channel(0);
  KeyListener listener(piece, Mode::kBalanced);
  EXPECT_EQ(KeyListener::major_root(listener.hear(piece)), 2);
  listener.changes = 0;
  listener.hear(tones({midi_hz(56), midi_hz(60), midi_hz(63)}, 2, piece.rate));
  listener.hear(silence(10, 1, piece.rate));
  for (const char* name : {"001", "002", "003", "004", "005"}) {
    listener.hear(
        read_file(std::string("/usr/share/pocketsphinx/test/data/cards/") + name + ".wav"));
  }
  listener.hear(piece.between(0, 2));
  EXPECT_EQ(listener.changes, 0);
  EXPECT_GT(listener.processor().key_confidence(), 0.5);
}

TEST(AutoKey, HearsNoKeyInSpeechOrDrumsAlone) {
  for (const Audio& input : {speech(), recording("loop_amen_full", 7), recording("loop_tabla", 10),
                             recording("loop_breakbeat", 2), noise(10, 1)}) {
    KeyListener listener(input, Mode::kBalanced);
    listener.hear(input.then(input));
    EXPECT_EQ(listener.processor().key_confidence(), 0);
  }
}

TEST(AutoKey, HearsTheKeyOfALoneSingerFromTheNotes) {
  std::vector<double> melody;
  for (const double note : {64.1, 66.0, 67.9, 71.1, 69.0, 68.1, 72.9, 75.0, 76.1, 70.9, 64.0})
    melody.push_back(midi_hz(note));
  const Audio input = singer(melody, 0.6);
  const Audio output = render(input, "auto-key=true harmonics=1 voices=1");
  // C major would move the C sharp and the D sharp.
  for (const auto& [start, note] : {std::pair{3.75, 73}, {4.35, 75}})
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
}

TEST(AutoKey, AllowsForARecordThatIsOffPitch) {
  Audio flat = perform({7, false, 3, 10});
  flat.rate = flat.rate * 432 / 440;
  EXPECT_EQ(KeyListener::major_root(KeyListener(flat, Mode::kBalanced).hear(flat)), 7);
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

}  // namespace
}  // namespace hpshift::test
