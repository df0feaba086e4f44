// SPDX-License-Identifier: GPL-2.0-or-later

// Harmony parts for a lone voice.
#include "common.h"
#include "voices.h"

namespace hpshift::test {
namespace {

Audio held_note(double note, double seconds = 1.5) {
  return vowel([=](double) { return midi_hz(note); }, seconds);
}

/// The power within a quarter tone of a note, over that of all the audio, in dB.
double share_at(const Audio& audio, double note) {
  double sum = 0;
  const Audio piece = audio.channel(0);
  for (double from = 0; from + 0.2 <= piece.seconds(); from += 0.2)
    sum += std::pow(10, level_at(piece.between(from, from + 0.2), midi_hz(note)) / 10);
  return 10 * std::log10(sum / std::floor(piece.seconds() / 0.2) * kAmplitude * kAmplitude / 2 /
                         power(piece));
}

/// The semitones between `lowest` and `highest` that stand out as fundamentals.
std::vector<int> notes_in(const Audio& audio, int lowest, int highest) {
  std::vector<double> shares;
  for (int note = lowest; note <= highest; ++note) shares.push_back(share_at(audio, note));
  std::vector<int> notes;
  for (int note = lowest; note <= highest; ++note) {
    if (shares[static_cast<std::size_t>(note - lowest)] > std::ranges::max(shares) - 16)
      notes.push_back(note);
  }
  return notes;
}

double median_note(const Audio& audio) {
  return 69 + cents(quantile(Pitches(audio).hz, 0.5), 440) / 100;
}

using NoteList = std::vector<int>;

TEST(Harmony, PartsKeepToTheScaleInEveryMode) {
  for (const char* mode : {"live", "low-latency", "balanced", "quality"}) {
    const std::string words =
        std::string("preset=tune harmony-level=0.6 harmony=2,4,-3 mode=") + mode;
    EXPECT_EQ(notes_in(render(held_note(60.2), words).steady(), 53, 66), (NoteList{55, 60, 64}))
        << mode;
    EXPECT_EQ(notes_in(render(held_note(61.8), words).steady(), 56, 68), (NoteList{57, 62, 65}))
        << mode;
    EXPECT_GT(share_at(render(held_note(61.8), words).steady(), 69), -25) << mode;
  }
}

TEST(Harmony, APartAloneIsInTuneAndAsPeriodicAsTheSinger) {
  Dice dice(49);
  constexpr std::array kMajor{0, 2, 4, 5, 7, 9, 11};
  const auto note_of = [&](int degree) { return 12 * (degree / 7) + kMajor.at(degree % 7); };
  for (const char* mode : kEngines) {
    for (const int steps : {-7, -3, 2, 4, 7}) {
      const int degree = 31 + static_cast<int>(dice.below(7));
      const double sung = note_of(degree) + dice.between(-0.3, 0.3);
      const Audio input = living_vowel([=](double) { return midi_hz(sung); }, 1.8);
      const Audio part =
          render(input, "preset=hard-tune harmony-level=1" + word("harmony", steps) + mode)
              .steady();
      EXPECT_NEAR(median_note(part), note_of(degree + steps), 0.08) << mode << steps;
      EXPECT_GT(quantile(Pitches(part).periodic_db, 0.2),
                quantile(Pitches(input).periodic_db, 0.2) - 6)
          << mode << steps;
    }
  }
}

TEST(Harmony, TheLeadNeedNotBeTunedOrResampled) {
  for (const char* words :
       {"", "strength=0", "preset=tune band-high=6000", "mode=live strength=0"}) {
    const Audio output = render(held_note(60), std::string("harmony=2 harmony-level=0.5 ") + words);
    EXPECT_EQ(notes_in(output.steady(), 57, 70), (NoteList{60, 64})) << words;
  }
}

TEST(Harmony, TwoPartsWithTheSameStepsTakeDifferentNotes) {
  const Audio output = render(held_note(60), "preset=tune harmony=2,2 harmony-level=0.6");
  EXPECT_EQ(notes_in(output.steady(), 57, 70), (NoteList{60, 64, 67}));
}

TEST(Harmony, ANoteBeyondTwoOctavesFromWhatIsSungComesAnOctaveNearer) {
  // An octave up and then a tenth would be 28 semitones.
  const Audio part = render(held_note(48), "preset=hard-tune pitch=2 harmony=9 harmony-level=1");
  EXPECT_NEAR(median_note(part.steady()), 64, 0.1);
}

TEST(Harmony, TheLevelStaysThatOfTheInput) {
  const Audio input = singer({200, 260, 310, 230});
  for (const char* harmony : {"2", "2,4,-3,-7"}) {
    for (const double level : {0.2, 0.4, 0.7, 1.0}) {
      const std::string words =
          std::string("preset=tune harmony=") + harmony + word("harmony-level", level);
      const Audio stereo = interleave({input, input});
      EXPECT_NEAR(db(render(stereo, words), stereo), 0, 0.5) << words;
    }
  }
}

TEST(Harmony, AtALevelOfZeroOrWithNoPartsTheLeadIsAsItWas) {
  const Audio input = singer({200, 260});
  const Audio tuned = render(input, "preset=tune");
  EXPECT_TRUE(render(input, "preset=choir harmony-level=0") == tuned);
  EXPECT_TRUE(render(input, "preset=choir harmony=") == tuned);
  EXPECT_TRUE(render(input, "preset=choir preset=tune") == tuned);
}

TEST(Harmony, AConsonantIsHeardOnceAndAtItsFullLevel) {
  const Audio hiss = high_pass(noise(0.2, 3, 0.03), 3000);
  const Audio input = held_note(57, 0.8).then(hiss).then(held_note(60, 0.5));
  for (const char* mode : kEngines) {
    const Audio lead = render(input, std::string("preset=tune") + mode).between(0.87, 0.99);
    const Audio choir =
        render(input, std::string("preset=choir harmony-level=1") + mode).between(0.87, 0.99);
    EXPECT_LT(db(choir - lead, lead), -60) << mode;
  }
}

TEST(Harmony, AVoicedHissIsHeardOnceToo) {
  // A "z" has a clear pitch in its low frequencies, under a louder hiss.
  const Audio hum = low_pass(held_note(50, 0.4), 600);
  const Audio hiss = high_pass(noise(0.4, 3), 4000);
  const Audio input = held_note(50, 0.8).then(hum + std::pow(10, (db(hum, hiss) + 6) / 20) * hiss);
  const Audio lead = render(input, "preset=tune content=voice").between(0.9, 1.15);
  EXPECT_LT(db(render(input, "preset=choir content=voice").between(0.9, 1.15) - lead, lead), -60);
}

TEST(Harmony, PartsFallSilentOnWhatIsNoLoneVoice) {
  for (const Audio& input : {music(3), chord({48, 55, 64}, 3), noise(3, 1)}) {
    const Audio plain = render(input, "preset=tune").between(1.5, 3);
    EXPECT_LT(db(render(input, "preset=choir").between(1.5, 3) - plain, plain), -60);
  }
}

TEST(Harmony, SpreadSetsThePartsApart) {
  const Audio input = interleave({held_note(60), held_note(60)});
  const auto choir = [&](double spread) {
    return render(input, "preset=choir" + word("harmony-spread", spread)).steady();
  };
  EXPECT_TRUE(choir(0).channel(0) == choir(0).channel(1));
  const Audio wide = choir(1);
  EXPECT_EQ(notes_in(wide.channel(0), 53, 66), (NoteList{60, 64}));
  EXPECT_EQ(notes_in(wide.channel(1), 53, 66), (NoteList{55, 60}));
  // At 0.6 the powers of a part are as 1.6 to 0.4.
  const Audio usual = choir(0.6);
  EXPECT_NEAR(share_at(usual.channel(0), 64) - share_at(usual.channel(1), 64), 6, 0.7);
}

TEST(Harmony, PartsDifferInTimeAndPitch) {
  const Audio note = silence(0.3).then(held_note(60, 3)).then(silence(0.2));
  const Audio output = render(interleave({note, note}),
                              "preset=hard-tune harmony=2,4 harmony-level=1 harmony-spread=1");
  const auto end_of = [](const Audio& part) {
    const double loud = 0.2 * peak(part.between(1, 3));
    const auto last = std::find_if(part.samples.rbegin(), part.samples.rend(),
                                   [&](float x) { return std::abs(x) > loud; });
    return static_cast<double>(part.samples.rend() - last) / kRate;
  };
  EXPECT_NEAR(end_of(output.channel(1)) - end_of(output.channel(0)), 0.012, 0.008);
  const std::vector first = Pitches(output.channel(0).between(0.6, 3)).cents_from(midi_hz(64));
  const std::vector second = Pitches(output.channel(1).between(0.6, 3)).cents_from(midi_hz(67));
  std::vector<double> apart;
  std::ranges::transform(first, second, std::back_inserter(apart),
                         [](double a, double b) { return std::abs(a - b); });
  EXPECT_GT(quantile(apart, 0.75), 2);
  EXPECT_LT(quantile(apart, 0.95), 10);
}

TEST(Harmony, WithABackingThePartsCompleteItsChord) {
  // The lead holds C while the band goes from C major to F minor and to A flat major.
  const Audio band =
      chord({48, 52, 55}, 1.5).then(chord({53, 56, 60}, 1.5)).then(chord({44, 48, 51}, 1.5));
  const Audio voice = held_note(60, 4.5);
  for (const char* mode : kEngines) {
    const Audio output = Renderer(voice, std::string("preset=choir harmony-level=0.6") + mode)
                             .back_with(band)
                             .feed(voice)
                             .finish();
    EXPECT_EQ(notes_in(output.between(0.8, 1.45), 54, 66), (NoteList{55, 60, 64})) << mode;
    EXPECT_EQ(notes_in(output.between(2.3, 2.95), 54, 66), (NoteList{56, 60, 65})) << mode;
    EXPECT_EQ(notes_in(output.between(3.8, 4.45), 54, 66), (NoteList{56, 60, 63})) << mode;
  }
}

TEST(Harmony, APartHoldsItsNoteUnderAnArpeggio) {
  Audio band = silence(0);
  for (int bar = 0; bar < 4; ++bar) {
    for (const double note : {60, 64, 67, 64}) band = band.then(chord({48, note}, 0.16));
  }
  const Audio voice = held_note(60, band.seconds());
  const Audio part =
      Renderer(voice, "preset=tune harmony=2 harmony-level=1").back_with(band).feed(voice).finish();
  const Pitches pitches(part.between(0.7, band.seconds() - 0.1));
  EXPECT_LT(cents(quantile(pitches.hz, 1), quantile(pitches.hz, 0)), 30);
}

TEST(Harmony, PartsSingTheKeysThatAreHeldWhileTheLeadKeepsToTheScale) {
  for (const char* mode : kEngines) {
    const Audio voice = held_note(60.2, 1.2);
    Renderer renderer(voice, std::string("preset=tune harmony=midi harmony-level=0.6") + mode);
    const auto send = [&](std::uint8_t status, std::uint8_t key) {
      renderer.effect().midi(std::array<std::uint8_t, 3>{status, key, 90});
    };
    renderer.feed(voice);
    for (const std::uint8_t key : {56, 60, 63}) send(0x90, key);
    renderer.feed(voice);
    send(0x80, 63);
    send(0x90, 66);
    const Audio output = renderer.feed(voice).finish();
    EXPECT_EQ(notes_in(output.between(0.5, 1.1), 54, 67), (NoteList{60})) << mode;
    EXPECT_EQ(notes_in(output.between(1.7, 2.3), 54, 67), (NoteList{56, 60, 63})) << mode;
    EXPECT_EQ(notes_in(output.between(2.9, 3.5), 54, 67), (NoteList{56, 60, 66})) << mode;
  }
}

TEST(Harmony, ThePartOfASingleKeyStandsInTheMiddle) {
  const Audio voice = interleave({held_note(60), held_note(60)});
  Renderer renderer(voice, "preset=tune harmony=midi");
  renderer.effect().midi(std::array<std::uint8_t, 3>{0x90, 63, 90});
  const Audio output = renderer.feed(voice).finish().steady();
  EXPECT_EQ(notes_in(output, 54, 67), (NoteList{60, 63}));
  EXPECT_TRUE(output.channel(0) == output.channel(1));
}

TEST(Harmony, PartsAddNoLatency) {
  for (const char* mode : kEngines) {
    EXPECT_EQ(Renderer(silence(0), std::string("preset=choir") + mode)
                  .back_with(silence(0))
                  .effect()
                  .latency_frames(),
              Renderer(silence(0), std::string("preset=tune") + mode).effect().latency_frames());
  }
}

TEST(Harmony, TheWordIsReadAndRefusedWithItsCause) {
  Effect effect(Effect::Kind::kShift, kRate, 1);
  for (const auto& [text, read] : {std::pair{"2,4,-3", "2,4,-3"},
                                   {" +2, -7 ", "2,-7"},
                                   {"2 4", "2,4"},
                                   {"MIDI", "midi"},
                                   {"", ""}}) {
    effect.set("harmony", text);
    EXPECT_EQ(effect.get_text("harmony"), read);
  }
  effect.set("harmony-3", 5);
  for (const auto& [text, cause] : {std::pair{"third", "such as 2,4,-3"},
                                    {"2.5", "such as"},
                                    {"2,,4", "such as"},
                                    {"2-3", "such as"},
                                    {"0", "from 1 to 24"},
                                    {"99999999999", "from 1 to 24"},
                                    {"1,2,3,4,5", "four parts"}}) {
    try {
      effect.set("harmony", text);
      ADD_FAILURE() << text;
    } catch (const std::invalid_argument& error) {
      EXPECT_NE(std::string(error.what()).find(cause), std::string::npos) << error.what();
    }
  }
  EXPECT_EQ(effect.get_text("harmony"), "5");
}

}  // namespace
}  // namespace hpshift::test
