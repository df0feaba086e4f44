// SPDX-License-Identifier: GPL-2.0-or-later

#include <map>

#include "common.h"

namespace hpshift::test {
namespace {

/// The notes of each scale in semitones above its root, written out apart from the core's own
/// table.
const std::map<std::string, std::vector<int>> kDegrees{
    {"major", {0, 2, 4, 5, 7, 9, 11}},
    {"ionian", {0, 2, 4, 5, 7, 9, 11}},
    {"minor", {0, 2, 3, 5, 7, 8, 10}},
    {"natural-minor", {0, 2, 3, 5, 7, 8, 10}},
    {"aeolian", {0, 2, 3, 5, 7, 8, 10}},
    {"harmonic-minor", {0, 2, 3, 5, 7, 8, 11}},
    {"melodic-minor", {0, 2, 3, 5, 7, 9, 11}},
    {"dorian", {0, 2, 3, 5, 7, 9, 10}},
    {"phrygian", {0, 1, 3, 5, 7, 8, 10}},
    {"lydian", {0, 2, 4, 6, 7, 9, 11}},
    {"mixolydian", {0, 2, 4, 5, 7, 9, 10}},
    {"locrian", {0, 1, 3, 5, 6, 8, 10}},
    {"pentatonic-major", {0, 2, 4, 7, 9}},
    {"pentatonic-minor", {0, 3, 5, 7, 10}},
    {"blues", {0, 3, 5, 6, 7, 10}},
    {"chromatic", {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}},
    {"whole-tone", {0, 2, 4, 6, 8, 10}},
    {"diminished", {0, 2, 3, 5, 6, 8, 9, 11}},
    {"half-whole-diminished", {0, 1, 3, 4, 6, 7, 9, 10}},
    {"arabic", {0, 1, 4, 5, 7, 8, 11}},
    {"japanese", {0, 1, 5, 7, 8}},
    {"spanish", {0, 1, 3, 4, 5, 6, 8, 10}}};

/// Expects a test tone at its full level at each of these frequencies, and little else. The purity
/// alone would not show that a tone is missing.
void expect_tones(const Audio& output, const std::vector<double>& hz, double least_purity) {
  for (const double each : hz)
    EXPECT_NEAR(level_at(output.steady(), each), 0, 0.1) << each << " Hz";
  EXPECT_GT(purity(output.steady(), hz), least_purity) << hz.front() << " Hz";
}

TEST(Accuracy, ShiftsAndSnapsAsTheManualSays) {
  const Audio input = tones({440, 880, 1320});
  expect_tones(render(input, "shift=100 strength=0"), {540, 980, 1420}, 90);
  expect_tones(render(input, "shift=100"), {523.251131, 987.766603, 1396.912926}, 90);
  expect_tones(render(input, "shift=100 strength=0.5"), {531.625565, 983.883301, 1408.456463}, 80);
}

/// Shifts and snaps one random tone, and expects its pitch, its level and its purity to be right.
void expect_random_tone_is_exact(Dice& dice, const std::string& settings, int rate,
                                 double least_purity) {
  double hz = 0;
  double shift = 0;
  do {
    hz = dice.frequency(250, std::min(8000, rate / 4));
    shift = dice.between(-500, 500);
  } while (hz + shift < 200 || !is_clear_case(hz + shift));
  const double strength = std::array{0.0, 0.5, 0.95, 1.0}[dice.below(4)];
  const double wanted = std::lerp(hz + shift, nearest_note(hz + shift), strength);
  const std::string all = word("shift", shift) + word("strength", strength) + settings;
  SCOPED_TRACE(all + word("hz", hz));

  const Audio input = tones({hz}, 1.6, rate);
  const Audio output = render(input, all).steady();
  EXPECT_NEAR(cents(strongest_hz(output), wanted), 0, 0.01);
  EXPECT_NEAR(level_at(output, wanted), 0, 0.02);
  EXPECT_GT(purity(output, {wanted}), least_purity);
}

TEST(Accuracy, RandomTonesKeepPitchLevelAndPurity) {
  Dice dice(1);
  for (const char* mode : kWindowedModes) {
    for (int i = 0; i < 6; ++i) expect_random_tone_is_exact(dice, mode, kRate, 85);
  }
}

TEST(Accuracy, HoldsAtAnyRate) {
  Dice dice(2);
  for (const int rate : {8000, 11025, 32000, 48000, 96000, 384000})
    expect_random_tone_is_exact(dice, "", rate, 85);
}

TEST(Accuracy, HoldsForEveryWindowAndOverlap) {
  Dice dice(3);
  for (const char* window : {" window=hann", " window=hamming", " window=blackman"}) {
    for (const int overlap : {2, 4, 8}) {
      const std::string settings = window + word("overlap", overlap);
      for (int i = 0; i < 3; ++i) expect_random_tone_is_exact(dice, settings, kRate, 60);
      const Audio input = music(0.5);
      EXPECT_GT(db(input, render(input, settings + "strength=0") - input), 120) << settings;
    }
  }
}

TEST(Accuracy, FftSizeSetsLatencyAndResolution) {
  const Audio input = tones({200, 230}, 3);
  EXPECT_EQ(Renderer(input, "fft-size=256").effect().latency_frames(), 255U);
  EXPECT_EQ(Renderer(input, "fft-size=32768 mode=low-latency").effect().latency_frames(), 32767U);
  const std::vector<double> notes{midi_hz(55), midi_hz(57)};
  EXPECT_GT(purity(render(input, "fft-size=16384").between(1, 2), notes), 70);
  EXPECT_LT(purity(render(input, "fft-size=1024").between(1, 2), notes), 30);
}

TEST(Accuracy, EveryScaleInEveryRootHasItsNotes) {
  // Each semitone once, a little sharp so that none is a tie, and spread over three octaves.
  std::vector<double> hz{60, 63, 66, 69, 73, 76, 79, 82, 86, 89, 92, 95};
  for (double& each : hz) each = midi_hz(each + 0.25);
  const Audio input = tones(hz, 0.4, 11025);
  for (const auto& [scale, degrees] : kDegrees) {
    for (int root = 0; root < 12; ++root) {
      std::vector<double> wanted = hz;
      for (double& each : wanted) each = nearest_note(each, degrees, root);
      const Audio output = render(input, "scale=" + scale + word("root", root)).between(0.2, 0.3);
      ASSERT_GT(purity(output, wanted), 40) << scale << " on " << root;
      ASSERT_NEAR(db(output, input), 0, 0.2) << scale << " on " << root;
    }
  }
}

TEST(Accuracy, ChordsStayPure) {
  EXPECT_GT(chord_purity({110, 220, 330, 440, 550, 660}, 37), 85);
  EXPECT_GT(chord_purity({220, 277.18, 329.63}, 70), 70);
  EXPECT_GT(chord_purity({220, 277.18, 329.63}, 70, "mode=quality"), 85);
  EXPECT_GT(chord_purity({82.4}, 25), 85);
  expect_tones(render(tones({220, 277.18, 329.63}), "shift=70"),
               {midi_hz(62), midi_hz(65), midi_hz(67)}, 70);
}

TEST(Accuracy, APlainShiftOfMusicIsIdealModulation) {
  for (const char* name : {"guit_em9", "drum_snare_hard"}) {
    const Audio input = low_pass(high_pass(recording(name, 2).channel(0), 150), 15000);
    const Audio output = render(input, "shift=103.3 strength=0");
    EXPECT_GT(explained(output, ideal_shift(input, 103.3, 0), ideal_shift(input, 103.3, 1)), 80)
        << name;
  }
}

TEST(Accuracy, ASpectrumWithAPeakInEveryOtherBinIsShiftedWhole) {
  Audio input = silence(0.5);
  for (std::size_t n = 5000; n < 15000; n += 2048) input.samples[n] = 0.5F;
  const Audio output = low_pass(high_pass(render(input, "shift=103.3 strength=0"), 500), 15000);
  const auto ideal = [&](double phase) {
    return low_pass(high_pass(ideal_shift(input, 103.3, phase), 500), 15000);
  };
  EXPECT_GT(explained(output, ideal(0), ideal(1)), 60);
}

TEST(Accuracy, MixIsAlignedToTheSample) {
  const Audio input = music(0.5);
  for (const std::string engine : kEngines) {
    EXPECT_GT(db(input, render(input, engine + "shift=100 mix=0") - input), 200);
    const Audio blend = 0.75 * input + 0.25 * render(input, engine + "shift=100");
    EXPECT_GT(db(blend, render(input, engine + "shift=100 mix=0.25") - blend), 120);
    EXPECT_GT(db(input, render(input, engine + "strength=0 mix=0.5") - input), 120);
  }
}

TEST(Traps, AShiftOfAFractionOfABinIsNotRounded) {
  EXPECT_NEAR(strongest_hz(render(tones({440}), "shift=1.7 strength=0").steady()), 441.7, 0.002);
}

TEST(Traps, ANoteJustUnderTheRootGoesUpToIt) {
  EXPECT_NEAR(strongest_hz(render(tones({500}), "scale=pentatonic-major").steady()), 523.2511,
              0.002);
}

TEST(Traps, SnappingLeavesNoJumpsOfPhase) {
  EXPECT_GT(purity(render(tones({1234.5}, 10), "shift=61").steady(), {midi_hz(88)}), 85);
}

TEST(Traps, CollidingPartialsAddByPowerWhateverTheirPhases) {
  for (const std::string engine : kEngines) {
    for (int phase = 0; phase < 6; ++phase) {
      const Audio output =
          render(tones({2010, 2130}, 1.5, kRate, phase), engine + "shift=37").steady();
      EXPECT_NEAR(level_at(output, midi_hz(96)), 3.01, 0.05) << engine << phase;
    }
  }
}

TEST(Traps, TheGateDoesNotClickWhenItOpensOnABassDrum) {
  // The input has nothing above 1 kHz, so whatever comes out there is a click.
  for (const char* name : {"bd_808", "bd_haus"}) {
    const Audio input = low_pass(recording(name, 1).channel(0), 300);
    const Audio output = render(input, "tempo=1 pitch=0.7 content=music");
    EXPECT_LT(20 * std::log10(peak(high_pass(output, 1000))), -75) << name;
  }
}

TEST(Edges, DropRemovesWhatCrosses) {
  for (const std::string engine : kEngines) {
    for (const auto& [hz, shift] :
         {std::pair{20000.0, "shift=5000"}, std::pair{300.0, "shift=-1000"}}) {
      const Audio output = render(tones({hz, 5000}), engine + "strength=0 " + shift).steady();
      EXPECT_GT(purity(output, {hz > 5000 ? 10000.0 : 4000.0}), 70) << engine << shift;
      EXPECT_NEAR(db(output, tones({5000})), 0, 0.05) << engine << shift;
    }
    // Nor is what is left turned up in its place.
    EXPECT_NEAR(level_at(render(tones({300, 5186}), engine + "shift=-1000").steady(), midi_hz(108)),
                0, 0.05);
  }
}

TEST(Edges, ReflectMirrors) {
  for (const std::string engine : kEngines) {
    SCOPED_TRACE(engine);
    const std::string reflect = engine + "edges=reflect ";
    expect_tones(render(tones({20000}), reflect + "strength=0 shift=5000"), {19100}, 60);
    expect_tones(render(tones({300}), reflect + "strength=0 shift=-1000"), {700}, 60);
    expect_tones(render(tones({300}), reflect + "shift=-1000"), {midi_hz(77)}, 60);
  }
}

TEST(Edges, ClampHoldsOneBinInside) {
  const double bin_hz = 44100.0 / 4096;
  EXPECT_NEAR(level_at(render(tones({20000}), "edges=clamp shift=5000").steady(), 22050 - bin_hz),
              0, 0.1);
  EXPECT_NEAR(level_at(render(tones({300}), "edges=clamp shift=-1000 strength=0").steady(), bin_hz),
              0, 0.1);
  EXPECT_NEAR(level_at(render(tones({300}), "edges=clamp shift=-1000 mode=live").steady(), 30), 0,
              0.1);
}

TEST(Edges, DcStaysWhereItIs) {
  for (const std::string engine : kEngines) {
    const Audio offset = (0.1 / kAmplitude) * tones({0});
    const Audio output = render(offset + tones({1000}), engine + "shift=200 strength=0");
    SCOPED_TRACE(engine);
    expect_tones(output - offset, {1200}, 60);
  }
}

}  // namespace
}  // namespace hpshift::test
