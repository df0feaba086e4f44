// SPDX-License-Identifier: GPL-2.0-or-later

#include "common.h"
#include "voices.h"

namespace hpshift::test {
namespace {

const std::string kLiveWhole = " mode=live harmonics=1 ";

Audio held_vowel(double hz, double seconds = 1) {
  return vowel([hz](double) { return hz; }, seconds);
}

TEST(LiveVoices, ASingerOfAnyRangeStaysOneAndIsInTune) {
  Dice dice(15);
  for (const double low_hz : {85, 190, 400}) {
    std::vector<double> melody(4);
    for (double& hz : melody) hz = dice.frequency(low_hz, 1.8 * low_hz);
    const Pitches sung(render(singer(melody), kLiveWhole + "shift=60"));
    EXPECT_GT(quantile(sung.periodic_db, 0.5), 25) << low_hz;
    EXPECT_LT(quantile(sung.cents_off(), 0.5), 3) << low_hz;
  }
}

TEST(LiveVoices, OvertonesLandOnMultiplesOfTheNoteAtAnyRate) {
  for (const int rate : {8000, 44100, 96000}) {
    const Audio input = tones(partials_of(203, harmonics(1, 8)), 1.5, rate);
    const Audio output = render(input, kLiveWhole + "shift=20").steady();
    EXPECT_GT(purity(output, partials_of(220, harmonics(1, 8))), 35) << rate;
  }
}

TEST(LiveVoices, TheResonatorsKeepANoteWholeToo) {
  // A lone note is resampled as a solo, unless `content` says that it is music.
  const Audio input = overtones(partials_of(203, harmonics(1, 8)));
  const auto whole_note_purity = [&](const std::string& settings) {
    return purity(render(input, "mode=live content=music shift=20 " + settings).steady(),
                  partials_of(220, harmonics(1, 8)));
  };
  EXPECT_GT(whole_note_purity("harmonics=1"), 30);
  EXPECT_LT(whole_note_purity("harmonics=0"), 15);
}

TEST(LiveVoices, ANoteIsInTuneWithin60Ms) {
  for (const double note_hz : {98.0, 220.0, 587.33}) {
    const Audio flat = held_vowel(note_hz * std::exp2(-45.0 / 1200), 0.3);
    const Audio output = render(silence(0.1).then(flat), kLiveWhole);
    const Pitches early(output.between(0.16, 0.215));
    ASSERT_FALSE(early.hz.empty());
    for (const double off : early.cents_from(note_hz)) EXPECT_NEAR(off, 0, 5) << note_hz;
  }
}

TEST(LiveVoices, AConsonantBetweenNotesPassesAtOnceAndAsNoise) {
  const Audio hiss = high_pass(noise(0.12, 1, 0.03), 3000);
  const Audio input = held_vowel(215, 0.4).then(silence(0.05)).then(hiss).then(silence(0.1));
  const Audio output = render(input, kLiveWhole);
  EXPECT_LT(db(output.between(0.46, 0.56) - input.between(0.46, 0.56), hiss), -15);
  // The note before it was being tuned.
  EXPECT_NEAR(quantile(Pitches(output.between(0.15, 0.35)).cents_from(220), 0.5), 0, 5);
}

TEST(LiveVoices, AConsonantAfterARestIsOnTimeUpToAFifthHigher) {
  const auto start_ms = [](const Audio& audio, double from) {
    const std::vector<float> treble = high_pass(audio, 2000).between(from, 9).samples;
    const auto first = std::ranges::find_if(treble, [](float x) { return std::abs(x) > 0.03F; });
    return 1000.0 * static_cast<double>(first - treble.begin()) / kRate;
  };
  Dice dice(33);
  for (const char* change :
       {"pitch=0.5", "pitch=0.8", "pitch=1.2", "pitch=1.5", "formant-shift=1.1"}) {
    for (unsigned run = 0; run < 4; ++run) {
      const Audio note = held_vowel(204, dice.between(0.3, 0.4));
      const Audio clean = note.then(silence(0.2)).then(high_pass(noise(0.04, run, 0.1), 5000));
      const Audio input = clean + noise(1, run + 9, 3e-4);
      const Audio output = render(input, kLiveWhole + "voices=1 snap-noise=0 " + change);
      EXPECT_NEAR(start_ms(output, 0.45), start_ms(input, 0.45), 2) << change;
    }
  }
}

TEST(LiveVoices, VibratoIsKeptAsAskedAroundTheNote) {
  const Audio input = singer({215, 215, 215}, 0.7, 35);
  const auto range = [](const std::vector<double>& cents) {
    return quantile(cents, 0.9) - quantile(cents, 0.1);
  };
  const double sung = range(Pitches(input.steady()).cents_from(220));
  for (const double vibrato : {0.0, 0.5, 1.0}) {
    const std::vector<double> cents =
        Pitches(render(input, kLiveWhole + "vibrato=" + std::to_string(vibrato)).steady())
            .cents_from(220);
    EXPECT_NEAR(range(cents) / sung, vibrato, 0.15);
    EXPECT_NEAR(quantile(cents, 0.5), 0, 6);
  }
}

TEST(LiveVoices, EachNoteOfAChordMovesWholeAndTiesDecideTheThird) {
  const auto chord = [](double third_hz) {
    std::vector<double> hz;
    for (const double note_hz : {261.63, third_hz}) {
      for (const double partial : partials_of(note_hz, harmonics(1, 3))) hz.push_back(partial);
    }
    return hz;
  };
  const Audio major = tones(chord(329.63));
  for (const auto& [ties, third_hz] : {std::pair{"down", 311.13}, {"up", 349.23}}) {
    const Audio output = render(major, kLiveWhole + "scale=minor ties=" + ties).steady();
    EXPECT_GT(purity(output, chord(third_hz)), 25) << ties;
    // Snapped one by one, the third harmonics land on the scale and not on their notes.
    const Audio apart = render(major, std::string("mode=live scale=minor ties=") + ties).steady();
    EXPECT_LT(purity(apart, chord(third_hz)), 15) << ties;
  }
}

TEST(LiveVoices, HalfOfHarmonicsTakesAnOvertoneHalfway) {
  // Alone, the third harmonic goes from 903 + 20 Hz to A5 or B5. With its note it goes to 3 E4.
  const Audio input = overtones(partials_of(301, harmonics(1, 3)));
  const Audio output = render(input, "mode=live shift=20 harmonics=0.5").steady();
  EXPECT_NEAR(strongest_hz(high_pass(output, 800)), (880 + 3 * 329.63) / 2, 1);
}

TEST(LiveVoices, PitchMovesAllOfSpeechAndLeavesNothingBehind) {
  const Audio input = speech();
  const Pitches spoken(input);
  for (const char* formants : {"0", "1"}) {
    const Pitches moved(
        render(input, std::string("mode=live strength=0 pitch=1.26 formants=") + formants));
    EXPECT_GT(quantile(moved.periodic_db, 0.5), quantile(spoken.periodic_db, 0.5) - 1) << formants;
    EXPECT_NEAR(quantile(moved.hz, 0.5) / quantile(spoken.hz, 0.5), 1.26, 0.04) << formants;
  }
}

TEST(LiveVoices, PitchMovesNoiseToo) {
  const Audio band = low_pass(high_pass(noise(1.5, 1, 0.1), 4000), 5000);
  for (const double pitch : {0.5, 2.0, 3.5}) {
    const Audio output = render(band, "mode=live strength=0 pitch=" + std::to_string(pitch));
    EXPECT_GT(db(low_pass(high_pass(output, 3000 * pitch), 6000 * pitch), output), -0.3) << pitch;
  }
}

TEST(LiveVoices, FormantsStayWhileTheResonatorsMoveThePitch) {
  const std::string settings = "mode=live content=music strength=0 pitch=1.5";
  const auto formant_hz = [&](const std::string& more) {
    return strongest_hz(high_pass(render(held_vowel(108, 2), settings + more).steady(), 330));
  };
  EXPECT_NEAR(formant_hz(""), 648 * 1.5, 2);
  EXPECT_NEAR(formant_hz(" formants=1"), 650, 90);
}

TEST(LiveVoices, FormantsStayWhileThePitchMoves) {
  // The first formant of the vowel is at 650 Hz.
  for (const double pitch : {0.7, 1.5}) {
    const std::string settings = "mode=live strength=0 pitch=" + std::to_string(pitch);
    const auto formant_hz = [&](const std::string& more) {
      return strongest_hz(high_pass(render(held_vowel(108, 2), settings + more).steady(), 330));
    };
    EXPECT_NEAR(formant_hz(""), 648 * pitch, 2);
    EXPECT_NEAR(formant_hz(" formants=1"), 650, 60 * pitch);
  }
}

}  // namespace
}  // namespace hpshift::test
