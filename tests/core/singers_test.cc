// SPDX-License-Identifier: GPL-2.0-or-later

// Voices with breath and jitter: transposed, reshaped, in harmony, and tuned note by note.
#include "common.h"
#include "voices.h"

namespace hpshift::test {
namespace {

const std::string kTune = " harmonics=1 voices=1 snap-noise=0 vibrato=0.8 glide=40 ";
constexpr std::array kWaysToTune{" mode=live ", " mode=balanced ", " lookahead=300 "};

Audio sustained(double hz, unsigned seed = 1) {
  return living_vowel([hz](double t) { return hz * std::exp2(std::sin(34 * t) / 60); }, 1.8, seed);
}

double median_hz(const Audio& audio) {
  return quantile(Pitches(audio).hz, 0.5);
}

/// The centre of the power around the vowel's formant at 2700 Hz.
double third_formant_hz(const Audio& audio) {
  double sum = 0;
  double total = 0;
  for (int hz = 2000; hz < 3600; hz += 200) {
    const double weight = std::pow(power(low_pass(high_pass(audio, hz), hz + 200)), 2);
    sum += weight * (hz + 100);
    total += weight;
  }
  return sum / total;
}

TEST(Singers, KeepingTheFormantsRaisesNoBreath) {
  Dice dice(23);
  for (const std::string engine :
       {"strength=0 ", "strength=0 mode=live ", "tempo=1 ", "tempo=1 mode=quality "}) {
    for (const double semitones : {-12, -5, -3, 4, 7}) {
      const double hz = dice.frequency(170, 400);
      const double pitch = std::exp2(semitones / 12);
      const Audio input = sustained(hz, 1 + dice.below(99));
      const Pitches moved(render(input, engine + "formants=1" + word("pitch", pitch)).steady());
      EXPECT_GT(quantile(moved.periodic_db, 0.2), quantile(Pitches(input).periodic_db, 0.2) - 6)
          << engine << semitones << ' ' << hz;
      EXPECT_NEAR(cents(quantile(moved.hz, 0.5), pitch * hz), 0, 8)
          << engine << semitones << ' ' << hz;
    }
  }
}

TEST(Singers, FormantShiftMovesTheEnvelopeAndNotThePitch) {
  for (const double hz : {100, 110, 130, 170, 220}) {
    const Audio input = sustained(hz);
    for (const std::string engine : {"strength=0 ", "strength=0 mode=live ", "tempo=1 "}) {
      for (const auto& [ratio, pitch] : {std::pair{1.2, 1.0}, {0.85, 1.0}, {1.15, 0.7}}) {
        const std::string settings =
            engine + "formants=1" + word("formant-shift", ratio) + word("pitch", pitch);
        const Audio output = render(input, settings).steady();
        // The measure leans to the strongest harmonic, which may be half their distance off.
        EXPECT_NEAR(third_formant_hz(output), 2700 * ratio, std::max(110.0, 0.6 * hz))
            << hz << settings;
        EXPECT_NEAR(cents(median_hz(output), hz * pitch), 0, 8) << hz << settings;
        EXPECT_NEAR(db(output, input), 0, 0.5) << hz << settings;
      }
    }
  }
}

TEST(Steps, AThirdIsMajorOrMinorAsTheKeyHasIt) {
  for (const std::string engine : kEngines) {
    for (const auto& [note, steps, wanted] :
         {std::array{60, 2, 64}, {62, 2, 65}, {64, -2, 60}, {57, 7, 69}}) {
      const std::string settings = engine + word("steps", steps);
      const Audio sung = render(sustained(midi_hz(note + 0.2)), settings + kTune).steady();
      EXPECT_NEAR(cents(median_hz(sung), midi_hz(wanted)), 0, 6) << settings << note;
      const Audio tone = render(tones({midi_hz(note + 12.2)}), settings).steady();
      EXPECT_GT(purity(tone, {midi_hz(wanted + 12)}), 40) << settings << note;
    }
  }
}

TEST(Steps, KeepWhatStrengthLeavesAndCountTheChosenNotes) {
  for (const std::string engine : kEngines) {
    const Audio input = tones({midi_hz(72.2)});
    EXPECT_NEAR(strongest_hz(render(input, engine + "steps=1 strength=0").steady()), midi_hz(74.2),
                0.1)
        << engine;
    EXPECT_NEAR(strongest_hz(render(input, engine + "steps=1 notes=C,G").steady()), midi_hz(79),
                0.1)
        << engine;
  }
}

TEST(Tuning, WithALookaheadAScoopIsNoNoteOfItsOwn) {
  // From just under E4 up to F4, which is sung 30 cents flat.
  const auto scoop = [](double t) {
    return midi_hz(64.7 - 0.9 * std::clamp(1 - t / 0.15, 0.0, 1.0));
  };
  const Audio input = silence(0.3).then(living_vowel(scoop, 0.8)).then(silence(0.1));
  const Audio output = render(input, kTune + "lookahead=300");
  ASSERT_EQ(output.frames(), input.frames());
  EXPECT_NEAR(cents(median_hz(output.between(0.6, 1)), midi_hz(65)), 0, 4);
  for (const double t : {0.34, 0.38, 0.42}) {
    EXPECT_NEAR(cents(median_hz(output.between(t - 0.03, t + 0.04)),
                      median_hz(input.between(t - 0.03, t + 0.04))),
                45, 25)
        << t;
  }
}

TEST(Tuning, AGoodNoteIsNeverMadeAWrongOne) {
  // Steps of a semitone, to notes that are each up to 25 cents off towards the one before.
  Dice dice(34);
  for (const char* way : kWaysToTune) {
    for (const char* style : {" vibrato=0 ", " vibrato=0.8 "}) {
      const std::array notes{64, 65, 64, 63, 64, 65};
      std::array<double, notes.size()> sung{64};
      for (std::size_t i = 1; i < notes.size(); ++i)
        sung.at(i) = std::lerp(notes.at(i), notes.at(i - 1), dice.between(0.1, 0.25));
      const Audio input = living_vowel(
          [&](double t) { return midi_hz(sung.at(static_cast<std::size_t>(t / 0.3))); }, 1.79);
      const Audio output = render(input, kTune + way + style + "scale=chromatic");
      for (std::size_t i = 0; i < notes.size(); ++i) {
        const double start = 0.3 * static_cast<double>(i);
        for (const double off :
             Pitches(output.between(start + 0.1, start + 0.28)).cents_from(midi_hz(notes.at(i))))
          ASSERT_LT(std::abs(off), 50) << way << style << i;
      }
    }
  }
}

TEST(Tuning, AVibratoOfASemitoneEitherWayPassesWhole) {
  const Audio input = vowel([](double t) { return midi_hz(64.2 + std::sin(35 * t)); }, 2.2);
  const std::vector<double> sung = Pitches(input.steady()).cents_from(midi_hz(64.2));
  for (const char* way : kWaysToTune) {
    const std::vector<double> tuned =
        Pitches(render(input, kTune + way + "scale=chromatic vibrato=1").steady())
            .cents_from(midi_hz(64));
    for (const double share : {0.05, 0.5, 0.95})
      EXPECT_NEAR(quantile(tuned, share), quantile(sung, share), 20) << way << share;
  }
}

TEST(Tuning, TiesMoveTheMidpointOfASoloBy30Cents) {
  for (const char* way : kWaysToTune) {
    for (const auto& [ties, sung, wanted] : {std::tuple{"down", 64.26, 63},
                                             {"down", 64.34, 65},
                                             {"up", 63.74, 65},
                                             {"up", 63.66, 63}}) {
      const Audio input = overtones(partials_of(midi_hz(sung), harmonics(1, 5)), 1.3);
      const Audio output = render(input, kTune + way + "scale=minor ties=" + ties).steady();
      EXPECT_NEAR(cents(strongest_hz(output), midi_hz(wanted)), 0, 1) << way << sung;
    }
  }
}

TEST(Tuning, KeepingOrMovingTheFormantsLeavesANoteInTune) {
  for (const char* formants : {"formants=1", "formant-shift=1.2"}) {
    for (const int note : {57, 64, 69, 71, 76}) {
      const Audio input = overtones(partials_of(midi_hz(note + 0.2), harmonics(1, 11)), 1.5);
      const Audio output = render(input, kTune + "scale=chromatic steps=3 " + formants).steady();
      const double wanted_hz = midi_hz(note + 3);
      EXPECT_NEAR(cents(strongest_hz(low_pass(output, 1.2 * wanted_hz)), wanted_hz), 0, 1)
          << formants << note;
    }
  }
}

TEST(Tuning, ASingerInOppositePhaseIsTunedAsOneInPhase) {
  const Audio voice = singer({226}, 1.6, 50);
  for (const char* way : kWaysToTune) {
    const Audio straight = render(interleave({voice, voice}), kTune + way).steady().channel(0);
    const Audio crossed = render(interleave({voice, -1 * voice}), kTune + way).steady();
    EXPECT_GT(db(straight, crossed.channel(0) - straight), 40) << way;
    EXPECT_GT(db(straight, crossed.channel(1) + straight), 40) << way;
  }
}

TEST(Tuning, ALookaheadAddsToTheLatencyAndMovesNothingInTime) {
  const Audio input = music(1.5);
  Renderer plain(input, kSnap);
  Renderer ahead(input, kSnap + "lookahead=250");
  EXPECT_EQ(ahead.effect().latency_frames() - plain.effect().latency_frames(),
            input.frame_at(0.25));
  Audio click = silence(1);
  click.samples[kRate / 2] = 0.5F;
  const Audio output = render(click, kTune + "lookahead=333");
  EXPECT_GT(power(output.between(0.498, 0.502)) * 0.004, 0.99 * power(output));
}

TEST(Tuning, OrnamentsKeepTheirHighHarmonics) {
  // Three semitones in 100 ms, up and down.
  const auto ornament = [](double t) {
    return midi_hz(62.2 +
                   3 * std::clamp(2.5 * std::abs(std::remainder(4 * t, 2)) - 0.75, 0.0, 1.0));
  };
  const Audio input = vowel(ornament, 2.5);
  const auto treble = [](const Audio& audio) {
    return quantile(Pitches(high_pass(audio, 2000).steady()).periodic_db, 0.25);
  };
  for (const char* way : kWaysToTune)
    EXPECT_GT(treble(render(input, kTune + way)), treble(input) - 4) << way;
}

TEST(Tuning, ALowVoiceStaysPureInTheShortestWindow) {
  const Audio input = overtones(partials_of(66.5, harmonics(1, 12)));
  const Audio output = render(input, "harmonics=1 voices=1 mode=low-latency").steady();
  EXPECT_GT(purity(output, partials_of(midi_hz(36), harmonics(1, 12))), 40);
}

TEST(Tuning, ASingerIsHeldThroughABandAndHum) {
  const Audio voice = living_vowel([](double t) { return midi_hz(t < 1.5 ? 62.3 : 66.7); }, 3);
  const Audio band = music(3).channel(0);
  const Audio input =
      voice + 0.1 * std::sqrt(power(voice) / power(band)) * band + 0.03 * tones({50, 150}, 3);
  for (const char* way : kWaysToTune) {
    const Pitches output(render(input, kTune + way).steady());
    EXPECT_LT(quantile(output.cents_off(), 0.8), 10) << way;
    EXPECT_GT(quantile(output.periodic_db, 0.1), quantile(Pitches(input).periodic_db, 0.1) - 2)
        << way;
  }
}

TEST(Speech, KeepsItsSyllablesAtThreeTimesTheSpeed) {
  const Audio input = speech();
  const Audio output = render(input, "tempo=3");
  const auto level = [](const Audio& audio, double t, double reach) {
    return std::log(power(audio.between(t - reach, t + reach)) + 1e-7);
  };
  double error = 0;
  const int count = static_cast<int>(output.seconds() / 0.01) - 4;
  for (int i = 2; i < count + 2; ++i)
    error += std::abs(level(output, 0.01 * i, 0.008) - level(input, 0.03 * i, 0.024)) / count;
  EXPECT_LT(10 / std::numbers::ln10 * error, 2.5);
}

}  // namespace
}  // namespace hpshift::test
