// SPDX-License-Identifier: GPL-2.0-or-later

// A backing track gives the notes and the concert pitch.
#include "common.h"
#include "composer.h"
#include "voices.h"

namespace hpshift::test {
namespace {

Audio with_backing(const Audio& input, const Audio& backing, const std::string& words) {
  return Renderer(input, words).back_with(backing).feed(input).finish();
}

/// The MIDI note, with its fraction, that a singer who holds `sung` comes out on.
double tuned_note(double sung, const Audio& backing, const std::string& words = "preset=tune") {
  const Audio voice = silence(backing.seconds() - 1.2)
                          .then(living_vowel([=](double) { return midi_hz(sung); }, 1.2));
  const Audio end =
      with_backing(voice, backing, words).between(backing.seconds() - 0.7, backing.seconds() - 0.1);
  return 69 + cents(quantile(Pitches(end).hz, 0.5), 440) / 100;
}

/// The three main chords of a major key, `semitones` above C.
Audio cadence(double semitones) {
  const auto on = [&](double root) {
    return chord({root + semitones, root + semitones + 4, root + semitones + 7}, 0.8);
  };
  return on(48).then(on(53)).then(on(55)).then(on(48));
}

TEST(Backing, ASourNoteFallsIntoTheKeyOfTheBand) {
  for (const char* mode : kEngines) {
    const std::string words = std::string("preset=tune") + mode;
    // It is nearer to F sharp, which D major has and C major lacks.
    EXPECT_NEAR(tuned_note(65.6, cadence(0), words), 65, 0.08) << mode;
    EXPECT_NEAR(tuned_note(65.4, cadence(2), words), 66, 0.08) << mode;
  }
}

TEST(Backing, ANoteThatIsSungWellStaysEvenOutsideTheKey) {
  EXPECT_NEAR(tuned_note(65.8, cadence(0)), 66, 0.08);
  EXPECT_NEAR(tuned_note(61.2, cadence(0)), 61, 0.08);
}

TEST(Backing, HardTuneKeepsToTheKeyOnceThatIsSure) {
  const Audio band = cadence(0).then(cadence(0)).then(cadence(0));
  EXPECT_NEAR(tuned_note(60.8, band, "preset=hard-tune"), 60, 0.08);
  EXPECT_NEAR(tuned_note(60.8, band.between(0, 1.6), "preset=hard-tune"), 61, 0.08);
}

TEST(Backing, EverySemitoneIsANoteBeforeTheBandHasPlayed) {
  for (const char* words : {"preset=tune", "preset=hard-tune", "preset=tune key=auto"})
    EXPECT_NEAR(tuned_note(65.6, silence(2), words), 66, 0.08) << words;
  const Audio output = with_backing(tones({midi_hz(61.2)}), silence(2), "");
  EXPECT_NEAR(cents(strongest_hz(output.steady()), midi_hz(61)), 0, 1);
}

TEST(Backing, ItGivesTheConcertPitchUnlessThatIsNamed) {
  Dice dice(49);
  for (int round = 0; round < 4; ++round) {
    const double detuning = dice.between(-0.4, 0.4);
    EXPECT_NEAR(tuned_note(64 + detuning + 0.2, cadence(detuning)), 64 + detuning, 0.08);
  }
  EXPECT_NEAR(tuned_note(64.2, cadence(0.3), "preset=tune key=C"), 64.3, 0.08);
  EXPECT_NEAR(tuned_note(64.2, cadence(0.3), "preset=tune tuning=440"), 64, 0.08);
}

TEST(Backing, NotesThatAreNamedOrHeldComeFirst) {
  for (const char* named : {"key=D", "root=D", "notes=F#,A", "scale=lydian"})
    EXPECT_NEAR(tuned_note(65.6, cadence(0), std::string("preset=tune ") + named), 66, 0.08)
        << named;
  EXPECT_NEAR(tuned_note(66.4, cadence(2), "preset=tune key=C"), 67, 0.08);

  const Audio tone = tones({midi_hz(64.2)});
  Renderer renderer(tone, "");
  renderer.back_with(chord({48, 52, 55}, 2))
      .effect()
      .midi(std::array<std::uint8_t, 3>{0x90, 63, 90});
  EXPECT_NEAR(cents(strongest_hz(renderer.feed(tone).finish().steady()), midi_hz(63)), 0, 1);
}

TEST(Backing, AnyInputIsSnappedToTheChordThatSounds) {
  const Audio band = chord({50, 54, 57}, 2).then(chord({51, 55, 58}, 2));
  const Audio output = with_backing(noise(4, 1), band, "");
  EXPECT_GT(in_key(output.between(0.7, 1.9), {0, 4, 7}, 2), 85);
  EXPECT_GT(in_key(output.between(2.7, 3.9), {0, 4, 7}, 3), 85);
}

TEST(Backing, TheLastNotesStayThroughARestOrADrumBreakOrItsEnd) {
  const Audio drums = recording("loop_amen_full", 3).channel(0);
  for (const Audio& rest : {silence(3), noise(3, 2), drums, silence(0)}) {
    const Audio output = with_backing(noise(4, 1), chord({50, 54, 57}, 1).then(rest), "");
    EXPECT_GT(in_key(output.between(3, 3.9), {0, 4, 7}, 2), 85) << power(rest);
  }
}

TEST(Backing, ItMayHaveAnyRateAndChannels) {
  for (const auto& [rate, channels] :
       {std::pair{4000, 1U}, {22050, 2U}, {96000, 6U}, {705600, 1U}}) {
    const Audio one = tones({midi_hz(62), midi_hz(66), midi_hz(69)}, 1, rate);
    std::vector all(channels, one);
    all.back() = -1 * one;
    const Audio output = with_backing(noise(2, 1), interleave(all), "");
    EXPECT_GT(in_key(output.steady(), {0, 4, 7}, 2), 85) << rate;
  }
}

TEST(Backing, TheFindingsHaveItsKey) {
  const Piece piece{.root = 4, .minor = false, .seed = 3, .seconds = 12};
  const Audio input = silence(12);
  Renderer renderer(input, "preset=tune");
  const hpshift_findings found = renderer.back_with(perform(piece)).feed(input).effect().findings();
  EXPECT_EQ((found.root + (found.scale == 1 ? 3 : 0)) % 12, piece.major_root());
  EXPECT_GT(found.confidence, 0.5);
  renderer.effect().reset();
  EXPECT_EQ(renderer.effect().findings().confidence, 0);
}

TEST(Backing, GivingItInStepWithTheInputIsTheSameAsGivingItAhead) {
  const Audio voice = singer({220, 262, 330}, 0.6);
  const Audio band = cadence(0);
  for (const char* mode : kEngines) {
    const std::string words = std::string("preset=choir") + mode;
    Renderer renderer(voice, words);
    renderer.effect().open_backing(kRate, 1);
    Dice dice(5);
    for (std::size_t done = 0, end = 0; done < voice.frames(); done = end) {
      end = std::min(done + 1 + dice.below(3000), voice.frames());
      renderer.effect().backing(band.frames_between(done, end).samples);
      renderer.feed(voice.frames_between(done, end));
    }
    renderer.effect().backing(band.frames_between(voice.frames(), band.frames()).samples);
    EXPECT_TRUE(renderer.finish() == with_backing(voice, band, words)) << mode;
  }
}

TEST(Backing, WhatIsTooFarAheadIsLeftToTheCaller) {
  const Audio band = silence(28, 1, 8000);
  Renderer renderer(band, "");
  Effect& effect = renderer.effect();
  EXPECT_EQ(effect.backing(band.samples), 0);
  effect.open_backing(8000, 1);
  const std::size_t taken = effect.backing(band.samples);
  EXPECT_GT(taken, 15 * 8000);
  EXPECT_LT(taken, band.frames());
  renderer.feed(band.between(0, 15));
  EXPECT_EQ(effect.backing(std::span(band.samples).subspan(taken)), band.frames() - taken);
}

TEST(Backing, ClosingItBringsBackTheScale) {
  const Audio tone = tones({midi_hz(66.2)});
  Renderer renderer(tone, "");
  renderer.back_with(chord({50, 54, 57}, 2)).feed(tone).effect().close_backing();
  const Audio output = renderer.feed(tone).finish();
  EXPECT_NEAR(cents(strongest_hz(output.between(1, 1.8)), midi_hz(66)), 0, 1);
  EXPECT_NEAR(cents(strongest_hz(output.between(2.5, 3.5)), midi_hz(67)), 0, 1);
}

TEST(Backing, TheCallsForCSayWhatIsWrong) {
  hpshift_effect* effect = nullptr;
  ASSERT_EQ(hpshift_new(HPSHIFT_SHIFT, kRate, 1, &effect), HPSHIFT_OK);
  const std::array<float, 8> samples{};
  std::size_t taken = 0;
  EXPECT_EQ(hpshift_backing(effect, samples.data(), 4, &taken), HPSHIFT_INVALID);
  EXPECT_NE(std::string(hpshift_error()).find("hpshift_open_backing"), std::string::npos);
  EXPECT_EQ(hpshift_open_backing(effect, 0, 2), HPSHIFT_INVALID);
  EXPECT_EQ(hpshift_open_backing(effect, 48000, 2), HPSHIFT_OK);
  EXPECT_EQ(hpshift_backing(effect, samples.data(), 4, &taken), HPSHIFT_OK);
  EXPECT_EQ(taken, 4);
  EXPECT_EQ(hpshift_close_backing(effect), HPSHIFT_OK);
  EXPECT_EQ(hpshift_backing(effect, samples.data(), 4, &taken), HPSHIFT_INVALID);
  hpshift_free(effect);
  EXPECT_THROW(Effect(Effect::Kind::kStretch, kRate, 1).open_backing(kRate, 1),
               std::invalid_argument);
}

}  // namespace
}  // namespace hpshift::test
