// SPDX-License-Identifier: GPL-2.0-or-later

// talk=pass: talk comes out as it went in, and music gets the effect.
#include "common.h"
#include "composer.h"
#include "stream/talk_gate.h"
#include "voices.h"

namespace hpshift::test {
namespace {

/// Six seconds each of music, a reader, and music again, at the reader's rate.
Audio programme() {
  const Audio reader = speech();
  Audio song = perform({.root = 2, .minor = false, .seed = 1, .seconds = 8}).channel(0);
  song.rate = reader.rate;
  song = song.between(0, 6);
  return song.then(reader.then(reader).between(0, 6)).then(song);
}

/// Gives the gate the same verdict of the talk detector for this long, in steps of 10 ms.
void play_to(TalkGate& gate, bool hears_talk, double seconds) {
  for (long step = 0; step < std::lround(100 * seconds); ++step) gate.advance(hears_talk, 0.01);
}

TEST(Talk, ComesOutAsItWentInBetweenSongsThatGetTheEffect) {
  const Audio input = programme();
  for (const std::string engine : kEngines) {
    const Audio output = render(input, engine + "shift=40 talk=pass");
    const Audio processed = render(input, engine + "shift=40");
    EXPECT_TRUE(output.between(8, 12) == input.between(8, 12)) << engine;
    EXPECT_TRUE(output.between(2, 6) == processed.between(2, 6)) << engine;
    EXPECT_TRUE(output.between(14, 18) == processed.between(14, 18)) << engine;
    EXPECT_GT(db((processed - input).between(8, 12), input.between(8, 12)), -6) << engine;
  }
}

TEST(Talk, IsPassedOverAQuietBed) {
  const Audio reader = speech().then(speech()).between(0, 6);
  const Audio song = programme().between(0, 6);
  const Audio input = reader + std::pow(10, (db(reader, song) - 25) / 20) * song;
  EXPECT_TRUE(render(input, "shift=40 talk=pass").between(2, 6) == input.between(2, 6));
  // It is the talk that is passed: the same bed alone gets the effect.
  const Audio bed = input - reader;
  EXPECT_GT(db((render(bed, "shift=40 talk=pass") - bed).between(2, 6), bed.between(2, 6)), -6);
}

TEST(Talk, LeavesNoEchoInTheSongThatFollows) {
  // Once the reader has stopped, the effect is switched on and only silence follows. So whatever
  // comes out then is an echo of the talk.
  const Audio reader = speech().then(speech());
  const auto echo_peak = [&](const std::string& talk) {
    Renderer renderer(reader, talk + " echo-feedback=0.3 echo-time=1000 strength=0");
    renderer.feed(reader).feed(silence(0.2, 1, reader.rate)).set("talk=process");
    const Audio output = renderer.feed(silence(2, 1, reader.rate)).finish();
    return peak(output.between(reader.seconds() + 0.2, output.seconds()));
  };
  EXPECT_LT(echo_peak("talk=pass"), 1e-4);
  EXPECT_GT(echo_peak("talk=process"), 0.01);
}

TEST(Talk, IsPassedByTheRadioPresetAndNotByTheNext) {
  const Audio input = 0.5 * speech();
  const auto change_db = [&](const std::string& words) {
    return db((render(input, words) - input).between(2, 6), input.between(2, 6));
  };
  EXPECT_LT(change_db("preset=radio"), -100);
  EXPECT_GT(change_db("preset=radio preset=metallic"), -6);
}

TEST(TalkGate, IgnoresShortErrorsOfTheListener) {
  TalkGate gate;
  for (int i = 0; i < 10; ++i) {
    play_to(gate, true, 0.2);
    EXPECT_EQ(gate.effect_share(), 1);
    play_to(gate, false, 0.1);
  }
  play_to(gate, true, 1);
  for (int i = 0; i < 10; ++i) {
    play_to(gate, false, 0.2);
    EXPECT_EQ(gate.effect_share(), 0);
    play_to(gate, true, 0.1);
  }
}

TEST(TalkGate, FadesOverAtLeastATenthOfASecondAndIsDoneWithinOne) {
  TalkGate gate;
  for (const bool hears_talk : {true, false}) {
    for (int step = 0; step < 100; ++step) {
      const double before = gate.effect_share();
      gate.advance(hears_talk, 0.01);
      EXPECT_LT(std::abs(gate.effect_share() - before), 0.1);
    }
    EXPECT_EQ(gate.effect_share(), hears_talk ? 0 : 1);
  }
}

}  // namespace
}  // namespace hpshift::test
