// SPDX-License-Identifier: GPL-2.0-or-later

#include "voices.h"

#include "common.h"
#include "composer.h"
#include "key_listener.h"
#include "scratch.h"

namespace hpshift::test {
namespace {

const std::string kWhole = " harmonics=1 ";

/// Expects that each of these harmonics of `hz` comes out as the same harmonic of `wanted_hz`, as
/// loud as it went in. Returns their purity, which alone would not show that one is missing.
double whole_purity(double hz, const std::vector<int>& numbers, double wanted_hz,
                    const std::string& settings) {
  const Audio output = render(overtones(partials_of(hz, numbers)), kWhole + settings).steady();
  for (const int h : numbers) {
    EXPECT_NEAR(level_at(output, h * wanted_hz), 20 * std::log10(1.0 * numbers.front() / h), 0.1)
        << "harmonic " << h << " of " << hz << " Hz with " << settings;
  }
  return purity(output, partials_of(wanted_hz, numbers));
}

/// The fundamentals that are found in each hop.
std::vector<std::vector<double>> fundamentals(const Audio& audio) {
  Settings settings;
  settings.harmonics = 1;
  Processor processor(Job::kShift, {static_cast<double>(audio.rate), audio.channels}, settings);
  std::vector<std::vector<double>> hops;
  watch(processor, audio, [&] {
    hops.emplace_back();
    for (const Voice& voice : processor.findings().voices) hops.back().push_back(voice.hz);
  });
  return hops;
}

double range_of(const std::vector<double>& values) {
  return quantile(values, 0.95) - quantile(values, 0.05);
}

TEST(Harmonics, OvertonesFollowTheirFundamentalAsTheManualSays) {
  for (const std::string mode : kWindowedModes) {
    EXPECT_GT(whole_purity(440, {1, 2, 3}, 540, mode + "shift=100 strength=0"), 70) << mode;
    EXPECT_GT(whole_purity(440, {1, 2, 3}, midi_hz(72), mode + "shift=100"), 70) << mode;
  }
  EXPECT_GT(whole_purity(110, harmonics(1, 10), midi_hz(50), "shift=37"), 70);
}

TEST(Harmonics, RandomVoicesGoWhereTheFormulaSays) {
  Dice dice(1);
  for (int run = 0; run < 12;) {
    const double hz = dice.frequency(140, 900);
    const double pitch = run % 2 == 0 ? 1 : dice.frequency(0.7, 1.5);
    const double shift_hz = dice.between(-40, 120);
    const double strength = run % 3 == 0 ? dice.between(0, 1) : 1;
    const double moved_hz = pitch * hz + shift_hz;
    if (!is_clear_case(moved_hz * 1.01) || !is_clear_case(moved_hz / 1.01)) continue;
    const std::string settings =
        word("pitch", pitch) + word("shift", shift_hz) + word("strength", strength);
    EXPECT_GT(whole_purity(hz, harmonics(1, 2 + static_cast<int>(dice.below(9))),
                           std::lerp(moved_hz, nearest_note(moved_hz), strength), settings),
              60)
        << hz << settings;
    ++run;
  }
}

TEST(Harmonics, WorkWithEveryWindowOverlapAndRate) {
  for (const char* settings : {"window=hamming", "window=blackman", "overlap=2", "overlap=8"})
    EXPECT_GT(whole_purity(230, harmonics(1, 7), midi_hz(57), settings + std::string(" shift=-8")),
              60)
        << settings;
  for (const int rate : {8000, 192000}) {
    const Audio output = render(tones({230, 460, 690}, 1.6, rate), kWhole + "shift=-8");
    EXPECT_GT(purity(output.steady(), {220, 440, 660}), 70) << rate;
  }
}

TEST(Harmonics, NeedNeitherTheFundamentalNorTheEvenOnes) {
  EXPECT_GT(whole_purity(157, harmonics(3, 12), midi_hz(53), "shift=20"), 70);
  EXPECT_GT(whole_purity(205, harmonics(1, 15, 2), midi_hz(53), "shift=-30"), 70);
  EXPECT_GT(whole_purity(1010, {1}, midi_hz(84), "shift=50"), 70);
}

TEST(Harmonics, APianoStringKeepsItsStretch) {
  const Audio output =
      render(overtones(partials_of(207, harmonics(1, 14), 5e-4)), kWhole + "shift=8");
  for (const double hz : partials_of(220, harmonics(1, 14), 5e-4)) {
    const Audio band = low_pass(high_pass(output, hz / 1.02), hz * 1.02).steady();
    EXPECT_NEAR(cents(strongest_hz(band), hz), 0, 1) << hz;
  }
}

TEST(Harmonics, TwoVoicesThatShareAPeakEachTakeTheirPart) {
  // 609 and 636 Hz lie two and a half bins apart.
  const std::vector<int> numbers = harmonics(1, 7);
  std::vector<double> wanted = partials_of(midi_hz(57), numbers);
  for (const double hz : partials_of(midi_hz(64), numbers)) wanted.push_back(hz);
  const Audio duet = overtones(partials_of(203, numbers)) + overtones(partials_of(318, numbers));
  EXPECT_GT(purity(render(duet, kWhole + "shift=20").steady(), wanted), 35);

  // The fifth harmonic of C and the second of E are half a bin apart.
  const Audio tenth = overtones(partials_of(midi_hz(48), numbers)) +
                      0.5 * overtones(partials_of(midi_hz(64), numbers));
  const Audio minor = render(tenth, kWhole + "scale=minor ties=down").steady();
  EXPECT_NEAR(level_at(minor, 5 * midi_hz(48)), -14, 4);
  EXPECT_NEAR(level_at(minor, 2 * midi_hz(63)), -12, 4);
}

TEST(Harmonics, WhatNoVoiceIsNearIsSnappedAlone) {
  const Audio input = overtones(partials_of(230, harmonics(1, 4))) + 0.3 * tones({5000});
  const Audio output = render(input, kWhole + "shift=-8").steady();
  EXPECT_GT(purity(output, {220, 440, 660, 880, nearest_note(4992)}), 60);
}

TEST(Harmonics, BreathGoesAlongAndStaysNoise) {
  const Audio input = overtones(partials_of(230, harmonics(1, 12)), 3) + noise(3, 1, 0.002);
  const Audio hiss = high_pass(high_pass(render(input, kWhole + "shift=-8"), 3500), 3500).steady();
  EXPECT_LT(in_key(hiss, {0, 2, 4, 5, 7, 9, 11}, 0), 45);
  EXPECT_NEAR(db(hiss, high_pass(high_pass(input, 3500), 3500)), 0, 1.5);
}

TEST(Harmonics, ASweepFromNoneToAllIsOneContinuousSound) {
  const Audio input = tones({440, 880, 1320}, 5);
  Renderer renderer(input, "shift=100");
  for (int step = 0; step < 500; ++step) {
    renderer.set(word("harmonics", std::clamp((step - 50) / 400.0, 0.0, 1.0)))
        .feed(input.between(step / 100.0, (step + 1) / 100.0));
  }
  const Audio output = renderer.finish();
  EXPECT_LT(splatter(output), -60);
  const Audio third = high_pass(output, 1300);
  for (int step = 6; step < 45; ++step) {
    const double time = step / 10.0;
    EXPECT_NEAR(db(output.between(time, time + 0.1), input), 0, 0.5) << time;
    EXPECT_NEAR(strongest_hz(third.between(time - 0.05, time + 0.05)),
                std::lerp(midi_hz(89), 3 * midi_hz(72), std::min((time - 0.45) / 4, 1.0)), 2)
        << time;
  }
}

TEST(Harmonics, FollowEveryKindOfTuning) {
  const Scratch folder;
  const std::vector<int> numbers = harmonics(1, 6);
  EXPECT_GT(whole_purity(226, numbers, 216, "tuning=432"), 60);
  EXPECT_GT(whole_purity(226, numbers, midi_hz(58), "notes=Bb,F"), 60);
  EXPECT_GT(whole_purity(226, numbers, 231,
                         "root=A scala-file=" + folder.write("a.scl", "\n2\n21/20\n2/1\n")),
            60);
  EXPECT_GT(whole_purity(midi_hz(64), numbers, midi_hz(63), "scale=minor ties=down"), 60);
  EXPECT_GT(whole_purity(midi_hz(64), numbers, midi_hz(65), "scale=minor ties=up"), 60);
}

TEST(Harmonics, FollowTheKeyThatIsFound) {
  // In A major already, which C major would damage.
  const Audio piece = perform({9, false, 4, 10}).channel(0);
  const auto kept = [&](const std::string& settings) {
    return likeness(render(piece, kWhole + settings).between(6, 10), piece.between(6, 10));
  };
  EXPECT_GT(kept("auto-key=true"), kept("") + 4);
}

TEST(Harmonics, LeaveWhatLiesOutsideTheBand) {
  const Audio input = overtones(partials_of(230, harmonics(1, 10)));
  std::vector<double> wanted = partials_of(220, harmonics(2, 10));
  wanted.push_back(230);
  EXPECT_GT(purity(render(input, kWhole + "shift=-8 band-low=340").steady(), wanted), 60);
}

TEST(Harmonics, KeepTheVowelWithFormants) {
  const Audio input = singer({175}, 2, 0);
  const auto strongest = [&](const std::string& settings) {
    return strongest_hz(
        render(input, kWhole + "pitch=1.34 " + settings + " scale=chromatic").steady());
  };
  // The first formant is at 700 Hz.
  EXPECT_NEAR(strongest("formants=0"), 4 * midi_hz(58), 1);
  EXPECT_NEAR(strongest("formants=1"), 3 * midi_hz(58), 1);
}

TEST(Harmonics, AVoiceHoldsItsNoteFor40CentsAndGlidesToTheNext) {
  const auto lands_on = [](double cents_past) {
    const Audio input = vowel(
        [&](double time) { return midi_hz(57.6 + std::min(time, 1.0) * (0.4 + cents_past / 100)); },
        2);
    return quantile(Pitches(render(input, kWhole).between(1.4, 1.8)).cents_from(220), 0.5);
  };
  EXPECT_NEAR(lands_on(35), 0, 1);
  EXPECT_NEAR(lands_on(45), 200, 1);

  const Audio slide = render(singer({220, midi_hz(59)}, 1, 0), kWhole + "glide=400");
  EXPECT_NEAR(quantile(Pitches(slide.between(1.21, 1.29)).cents_from(220), 0.5), 110, 20);
  EXPECT_NEAR(quantile(Pitches(slide.between(1.6, 1.9)).cents_from(220), 0.5), 200, 1);
}

TEST(Harmonics, ASingerStaysAVoiceAndIsInTune) {
  for (const double low_hz : {95.0, 200.0, 400.0}) {
    const Audio input = singer({low_hz, 1.42 * low_hz, 1.17 * low_hz});
    const Pitches whole(render(input, kWhole + "shift=60"));
    EXPECT_GT(quantile(whole.periodic_db, 0.5), 25) << low_hz;
    EXPECT_LT(quantile(whole.cents_off(), 0.5), 3) << low_hz;
  }
}

TEST(Harmonics, ASlideIsFollowedWithoutAJumpOfAnOctave) {
  const auto pitch = [](double time) {
    return 100 * std::exp2(time + 0.03 * std::sin(2 * std::numbers::pi * 6 * time));
  };
  const std::vector<std::vector<double>> hops = fundamentals(vowel(pitch, 2.5));
  for (std::size_t hop = 4; hop + 1 < hops.size(); ++hop) {
    ASSERT_EQ(hops[hop].size(), 1) << hop;
    // The frame's centre lies two hops before its end.
    EXPECT_NEAR(cents(hops[hop][0], pitch(static_cast<double>(hop - 1) * 1024 / kRate)), 0, 20)
        << hop;
  }

  // The shift is added to the fundamental that was found, so a wrong octave would change it.
  const Audio output = render(vowel(pitch, 2.5), kWhole + "shift=40 strength=0");
  for (int step = 3; step < 23; ++step) {
    const double time = step / 10.0;
    const Pitches around(output.between(time - 0.04, time + 0.04));
    EXPECT_NEAR(quantile(around.cents_from(pitch(time) + 40), 0.5), 0, 40) << time;
  }
}

TEST(Harmonics, SpeechKeepsItsPulses) {
  const Audio input = speech();
  const Audio tuned = render(input, kWhole + "scale=pentatonic-minor");
  EXPECT_GT(pulses(tuned), 0.7 * pulses(input));
  EXPECT_LT(quantile(Pitches(tuned).cents_off(kPentatonic), 0.5), 15);
  EXPECT_LT(pulses(render(input, "scale=pentatonic-minor")), 0.2 * pulses(input));
}

TEST(Harmonics, InstrumentsAreTunedAndMajorChordsMadeMinor) {
  for (const int program : {0, 40, 71}) {
    EXPECT_GT(likeness(render(play(program, kSourTune), kWhole + "scale=pentatonic-major"),
                       play(program, unbent(kSourTune))),
              16)
        << program;
    EXPECT_GT(likeness(render(play(program, kMajorChords), kWhole + "scale=minor ties=down"),
                       play(program, unbent(kMajorChords))),
              14)
        << program;
  }
}

TEST(Harmonics, NoiseHasNoVoicesAndIsTreatedAsWithout) {
  for (const Audio& input : {noise(3, 1), low_pass(noise(3, 2), 1500)}) {
    const std::vector<std::vector<double>> hops = fundamentals(input);
    EXPECT_LT(std::ranges::count_if(hops, [](const auto& hop) { return !hop.empty(); }), 4);
    EXPECT_NEAR(in_key(render(input, kSnap + kWhole), kPentatonic, 6),
                in_key(render(input, kSnap), kPentatonic, 6), 3);
  }
}

TEST(Harmonics, KeepAttacksLevelAndWidth) {
  for (const char* name : {"drum_snare_hard", "tabla_na", "elec_wood"}) {
    Hit hit(recording(name, 1));
    hit.audio = hit.audio + 0.4 * tones({110}, 3);
    const Audio output = render(hit.audio, kSnap + kWhole);
    EXPECT_LT(hit.pre_echo(output), -45) << name;
    EXPECT_NEAR(hit.punch_change(output), 0, 1.5) << name;
  }
  for (const Audio& input : {music(4), recording("ambi_choir"), recording("loop_amen_full", 3)}) {
    const Audio output = render(input, kSnap + kWhole);
    EXPECT_NEAR(db(output, input), 0, 0.1);
    EXPECT_NEAR(width(output), width(input), 0.5);
    EXPECT_GT(db(output - input, input), 0) << "the sound was left as it was";
  }
}

TEST(Vibrato, IsKeptAsFarAsAskedAroundANoteThatIsInTune) {
  const Audio input = singer({midi_hz(56.6)}, 3, 35);
  const double depth = range_of(Pitches(input.steady()).cents_from(220));
  for (const double amount : {0.0, 0.5, 1.0}) {
    const std::vector<double> off =
        Pitches(render(input, kWhole + "ties=up" + word("vibrato", amount)).steady())
            .cents_from(220);
    EXPECT_NEAR(range_of(off) / depth, amount, 0.12);
    EXPECT_NEAR(quantile(off, 0.95) + quantile(off, 0.05), 0, 6) << amount;
  }
}

TEST(Vibrato, StartsAfreshAtEachNote) {
  const Audio output = render(singer({midi_hz(57.4), midi_hz(61.6)}, 1, 0), kWhole + "vibrato=1");
  EXPECT_NEAR(quantile(Pitches(output.between(1.2, 1.35)).cents_from(midi_hz(62)), 0.5), 0, 8);
}

TEST(Voices, LimitsHowManyAreKeptWhole) {
  const std::vector<int> numbers = harmonics(1, 5);
  const Audio duet =
      overtones(partials_of(213, numbers)) + 0.6 * overtones(partials_of(512, numbers));
  const auto fifth_of_softer = [&](const std::string& voices) {
    return level_at(render(duet, kWhole + voices).steady(), 5 * midi_hz(72));
  };
  EXPECT_NEAR(fifth_of_softer("voices=2"), -18.4, 0.3);
  EXPECT_LT(fifth_of_softer("voices=1"), -50);
}

TEST(Stretch, SpeechKeepsItsPulses) {
  const Audio input = speech();
  const double input_hz = quantile(Pitches(input).hz, 0.5);
  for (const auto& [tempo, pitch] : {std::pair{0.75, 1.0}, {1.25, 1.0}, {2.0, 1.0}, {1.0, 1.2}}) {
    const std::string settings = word("tempo", tempo) + word("pitch", pitch);
    const Audio output = render(input, settings);
    EXPECT_GT(pulses(output), 0.65 * pulses(input)) << settings;
    EXPECT_NEAR(output.seconds(), input.seconds() / tempo, 1e-3) << settings;
    EXPECT_NEAR(cents(quantile(Pitches(output).hz, 0.5), pitch * input_hz), 0, 50) << settings;
  }
}

TEST(Stretch, ANoteThatHoldsIsNotBentByAVoiceThatMoves) {
  const Audio input = singer({200}, 3) + 0.5 * tones({1330, 1730, 2310}, 3);
  EXPECT_NEAR(level_at(render(input, "tempo=0.8").steady(), 1730), -6, 0.5);
}

}  // namespace
}  // namespace hpshift::test
