// SPDX-License-Identifier: GPL-2.0-or-later

#include "common.h"

namespace hpshift::test {
namespace {

using std::numbers::pi;

constexpr std::array kTonal{"guit_em9", "ambi_choir", "ambi_piano"};

TEST(Music, ComesOutInKey) {
  double mean = 0;
  for (const char* name : kTonal)
    mean += in_key(render(recording(name), kSnap), kPentatonic, 6) / kTonal.size();
  EXPECT_GT(mean, 98);
}

TEST(Music, KeepsItsLevelAndWidth) {
  for (const char* name :
       {"guit_em9", "ambi_choir", "perc_bell", "ambi_drone", "loop_amen_full", "vinyl_hiss"}) {
    const Audio input = recording(name, 4);
    const Audio output = render(input, kSnap);
    EXPECT_NEAR(db(output, input), 0, 0.1) << name;
    EXPECT_NEAR(width(output), width(input), 0.5) << name;
  }
}

TEST(Music, SpeechKeepsItsLevel) {
  const Audio input = read_file("/usr/share/pocketsphinx/test/data/cards/005.wav");
  EXPECT_NEAR(db(render(input, kSnap), input), 0, 0.1);
}

TEST(Music, EachOfManyChannelsKeepsItsPlace) {
  const Audio source = recording("guit_em9", 1).channel(0);
  const std::vector<double> gains{0, 1, -0.5, 0.25, 0, -1};
  std::vector<Audio> channels;
  channels.reserve(gains.size());
  for (const double gain : gains) channels.push_back(gain * source);
  for (const std::string engine : kEngines) {
    const Audio output = render(interleave(channels), engine + kSnap);
    for (std::size_t c = 0; c < gains.size(); ++c) {
      EXPECT_LT(db(output.channel(c) - gains[c] * output.channel(1), output), -90) << engine << c;
    }
  }
}

TEST(Music, AHeldToneIsNotModulatedByHitsBesideIt) {
  Audio input = tones({440}, 3);
  for (std::size_t n = kRate / 2; n < input.frames(); n += kRate / 3) input.samples[n] += 0.8F;
  EXPECT_GT(purity(low_pass(render(input, "shift=100"), 900).steady(), {midi_hz(72)}), 30);
}

TEST(Music, AToneAtTheMidpointDoesNotWarble) {
  const Audio input =
      sweep([](double t) { return 554.365 * std::exp2(6 * std::sin(6 * pi * t) / 1200); }, 3);
  for (const std::string engine : kEngines) {
    const Audio output = render(input, engine).steady();
    EXPECT_GT(std::max(purity(output, {midi_hz(72)}), purity(output, {midi_hz(74)})), 30) << engine;
  }
}

TEST(Music, AToneElevenCentsPastTheMidpointLetsGo) {
  const Audio input = sweep([](double t) { return midi_hz(72 + std::min(t, 1.11)); }, 2.5);
  for (const std::string engine : kEngines)
    EXPECT_GT(purity(render(input, engine).between(1.6, 2.2), {midi_hz(74)}), 50) << engine;
}

TEST(Music, VibratoGivesOneSteadyNote) {
  const Audio input = sweep([](double t) { return midi_hz(69 + 0.5 * std::sin(11 * pi * t)); }, 3);
  EXPECT_GT(purity(render(input, "").steady(), {440}), 25);
}

TEST(Music, SilenceFollowsWithinOneWindow) {
  const Audio output = render(music(1).then(silence(0.5, 2)), kSnap);
  EXPECT_GT(power(output.between(0.9, 1)), 1e-4);
  EXPECT_EQ(peak(output.frames_between(kRate + 4096, output.frames())), 0);
}

TEST(Music, ASweepOfStrengthIsOneContinuousSound) {
  const Audio input = tones({440, 1320, 2050}, 5);
  for (const std::string engine : kEngines) {
    Renderer renderer(input, engine + "shift=100 strength=0");
    for (std::size_t n = 0; n < input.frames(); n += 256) {
      renderer.set(word("strength", std::min(1.0, static_cast<double>(n) / (4 * kRate))))
          .feed(input.frames_between(n, n + 256));
    }
    const Audio output = renderer.finish();
    EXPECT_LT(splatter(output), -60) << engine;
    for (int step = 6; step < 90; ++step)
      EXPECT_NEAR(db(output.between(0.05 * step, 0.05 * step + 0.1), input), 0, 0.1)
          << engine << step;
  }
}

TEST(Transients, KeepHitsSharpOverAHeldNote) {
  for (const char* name : {"drum_snare_hard", "tabla_na", "elec_wood", "drum_cowbell"}) {
    Hit hit(recording(name, 1));
    hit.audio = hit.audio + 0.4 * tones({110}, 3);
    const Audio output = render(hit.audio, kSnap);
    EXPECT_LT(hit.pre_echo(output), -45) << name;
    EXPECT_NEAR(hit.punch_change(output), 0, 1.5) << name;
  }
}

TEST(Transients, TheLessOfThemTheMorePreEcho) {
  const Hit hit(recording("drum_snare_hard"));
  const auto pre_echo = [&](double amount) {
    return hit.pre_echo(render(hit.audio, kSnap + word("transients", amount)));
  };
  EXPECT_GT(pre_echo(0), -25);
  EXPECT_LT(pre_echo(0.5), pre_echo(0) - 3);
  EXPECT_LT(pre_echo(1), pre_echo(0.5) - 20);
}

TEST(Transients, WorkInsideADenseLoop) {
  const Audio input = recording("loop_amen", 2).channel(0);
  // How much louder the 10 ms after the sharpest rises are than the 20 ms before them.
  std::vector<std::pair<double, double>> rises;
  const auto rise = [](const Audio& audio, double at) {
    return db(audio.between(at, at + 0.01), audio.between(at - 0.022, at - 0.002));
  };
  const Audio high = high_pass(input, 700);
  for (int ms = 300; ms < 1900; ms += 2) rises.emplace_back(rise(high, ms / 1000.0), ms / 1000.0);
  std::ranges::sort(rises, std::greater{});
  rises.resize(20);
  const auto contrast = [&](const std::string& settings) {
    const Audio output = high_pass(render(input, kSnap + settings), 700);
    double mean = 0;
    for (const auto& each : rises) mean += rise(output, each.second) / 20;
    return mean;
  };
  EXPECT_GT(contrast(""), contrast("transients=0") + 5);
}

TEST(Transients, HeldNotesUnderBusyDrumsStaySnapped) {
  const Audio chord = tones({310, 470, 690, 1040}, 3);
  const Audio drums = 0.5 * high_pass(recording("loop_amen_full", 3).channel(0), 1500);
  for (const std::string mode : kWindowedModes) {
    const Audio output = low_pass(render(chord + drums, kSnap + mode), 1300).steady();
    std::vector<double> wanted;
    for (const double hz : {310, 470, 690, 1040})
      wanted.push_back(nearest_note(hz + 83, kPentatonic, 6));
    EXPECT_GT(purity(output, wanted), 30) << mode;
  }
}

TEST(Transients, ADenseMixIsMoreInKeyInQualityAndKeepsItsPunch) {
  const Audio input = music(6);
  const Audio balanced = render(input, kSnap);
  const Audio quality = render(input, kSnap + "mode=quality");
  EXPECT_GT(in_key(quality, kPentatonic, 6), in_key(balanced, kPentatonic, 6));
  EXPECT_GT(in_key(balanced, kPentatonic, 6),
            in_key(render(input, kSnap + "transients=0"), kPentatonic, 6) - 10);
  EXPECT_NEAR(punch(balanced), punch(input), 1.5);
  EXPECT_NEAR(punch(quality), punch(input), 1.5);
}

TEST(SnapNoise, AtZeroNoiseIsOnlyShiftedAndTonesAreStillSnapped) {
  const Audio input = noise(3, 1, 0.03) + tones({400}, 3);
  for (const std::string engine : kEngines) {
    const Audio free = render(input, engine + kSnap + "snap-noise=0");
    const Audio snapped = render(input, engine + kSnap);
    // By chance, 21% of noise lies near a note.
    EXPECT_LT(in_key(high_pass(free, 1000), kPentatonic, 6), 25) << engine;
    EXPECT_GT(in_key(high_pass(snapped, 1000), kPentatonic, 6), engine == kEngines[0] ? 95 : 40);
    EXPECT_NEAR(level_at(free.steady(), midi_hz(71)), 0, 0.5) << engine;
  }
}

TEST(Formants, AtOneTheEnvelopeStaysWhereItWas) {
  const auto envelope = [](double hz) {
    return 1 / (1 + std::pow((hz - 700) / 150, 2)) + 0.5 / (1 + std::pow((hz - 1800) / 200, 2)) +
           0.02;
  };
  Audio vowel = silence(1.5);
  for (int k = 1; k < 30; ++k) vowel = vowel + envelope(120 * k) * tones({120.0 * k}, 1.5);
  for (const std::string engine : {"strength=0 ", "strength=0 mode=live ", "tempo=1 "}) {
    for (const int amount : {0, 1}) {
      const Audio output = render(vowel, engine + "pitch=1.5" + word("formants", amount)).steady();
      const auto wanted = [&](double hz) {
        return 20 * std::log10(envelope(amount == 1 ? hz : hz / 1.5));
      };
      // Live has only two periods to go by, which blurs the envelope a little.
      const double tolerance = amount == 1 && engine.ends_with("live ") ? 1.6 : 1;
      for (const double hz : {360, 1080, 1800, 2700}) {
        EXPECT_NEAR(level_at(output, hz) - level_at(output, 720), wanted(hz) - wanted(720),
                    tolerance)
            << engine << amount << ' ' << hz;
      }
      EXPECT_NEAR(db(output, vowel), 0, 0.1);
    }
  }
}

TEST(Glide, TurnsAStepIntoASlideThatTakesItsTime) {
  // The input passes from the reach of A into that of B at one second.
  const Audio input =
      sweep([](double t) { return midi_hz(70.09 + std::clamp(4 * (t - 1), -0.6, 0.6)); }, 2.5);
  for (const std::string engine : kEngines) {
    const auto note_at = [&](const Audio& audio, double t) {
      return 69 + cents(strongest_hz(audio.between(t - 0.03, t + 0.03)), 440) / 100;
    };
    const Audio slide = render(input, engine + "glide=600");
    EXPECT_NEAR(note_at(slide, 0.9), 69, 0.05) << engine;
    EXPECT_NEAR(note_at(slide, 1.3), 70, 0.15) << engine;
    EXPECT_NEAR(note_at(slide, 1.7), 71, 0.02) << engine;
    EXPECT_NEAR(note_at(render(input, engine), 1.15), 71, 0.05) << engine;
  }
}

}  // namespace
}  // namespace hpshift::test
