// SPDX-License-Identifier: GPL-2.0-or-later

#include "common.h"

namespace hpshift::test {
namespace {

TEST(Pitch, MultipliesBeforeShiftingAndSnapping) {
  for (const std::string engine : kEngines) {
    EXPECT_GT(purity(render(tones({400}), engine + "pitch=2 shift=50 strength=0").steady(), {850}),
              60)
        << engine;
    EXPECT_GT(purity(render(tones({400}), engine + "pitch=2 shift=50").steady(), {880}), 60)
        << engine;
  }
  for (const double ratio : {0.25, 0.5, 1.26, 4.0}) {
    EXPECT_GT(
        purity(render(tones({1000}), "strength=0" + word("pitch", ratio)).steady(), {1000 * ratio}),
        75)
        << ratio;
  }
}

TEST(Pitch, KeepsHarmonicsHarmonic) {
  const Audio output = render(tones({110, 220, 330, 440, 550, 660}), "pitch=1.5 strength=0");
  EXPECT_GT(purity(output.steady(), {165, 330, 495, 660, 825, 990}), 55);
}

TEST(Stretch, TempoAndPitchAreIndependent) {
  for (const auto& [tempo, pitch] :
       {std::pair{0.25, 1.0}, {0.5, 1}, {1.3, 1}, {4, 1}, {1, 0.7}, {0.8, 1.5}, {2, 2}}) {
    const Audio input = tones({440, 880, 1320}, 1.8 * tempo);
    const Audio output = render(input, word("tempo", tempo) + word("pitch", pitch));
    SCOPED_TRACE(word("tempo", tempo) + word("pitch", pitch));
    EXPECT_NEAR(output.seconds(), 1.8, 1.0 / kRate);
    EXPECT_GT(purity(output.steady(), {440 * pitch, 880 * pitch, 1320 * pitch}), 65);
    EXPECT_NEAR(db(output.steady(), input), 0, 0.1);
  }
}

TEST(Stretch, AtOneChangesNothing) {
  const Audio input = music(1);
  EXPECT_GT(db(input, render(input, "tempo=1") - input), 120);
}

TEST(Stretch, TheLengthFollowsEveryChangeOfTempo) {
  Dice dice(1);
  for (int run = 0; run < 8; ++run) {
    Renderer renderer(silence(0, 1, 8000), std::string("tempo=1") + kWindowedModes[dice.below(3)]);
    double wanted = 0;
    for (int i = 0; i < 40; ++i) {
      const double tempo = dice.frequency(0.25, 4);
      const Audio piece = tones({500}, dice.frequency(0.001, 0.2), 8000);
      renderer.set(word("tempo", tempo)).feed(piece);
      wanted += static_cast<double>(piece.frames()) / tempo;
    }
    EXPECT_NEAR(static_cast<double>(renderer.finish().frames()), wanted, 0.51);
  }
}

TEST(Stretch, HoldsNoMoreThanItsLatency) {
  const Audio input = music(1.5);
  for (const double tempo : {0.25, 0.7, 1.0, 2.0, 4.0}) {
    Renderer renderer(input, word("tempo", tempo));
    for (std::size_t n = 0; n + 50 <= input.frames(); n += 50) {
      const std::size_t out = renderer.feed(input.frames_between(n, n + 50), 50).output().frames();
      ASSERT_LE(static_cast<double>(n + 50) / tempo,
                static_cast<double>(out + renderer.effect().latency_frames()))
          << tempo;
    }
  }
}

TEST(Stretch, HitsStaySingleAndSharp) {
  for (const double tempo : {0.5, 2.0}) {
    for (const char* name : {"drum_snare_hard", "tabla_na", "drum_cymbal_closed"}) {
      const Hit hit(recording(name));
      EXPECT_LT(hit.pre_echo(render(hit.audio, word("tempo", tempo)), tempo), -60) << name << tempo;
      EXPECT_GT(hit.pre_echo(render(hit.audio, word("tempo", tempo) + "transients=0"), tempo), -40)
          << name << tempo;
    }
    Audio click = silence(2);
    click.samples[kRate] = 0.9F;
    const Audio output = render(click, word("tempo", tempo));
    const Audio near = output.between(1 / tempo - 0.003, 1 / tempo + 0.003);
    EXPECT_GT(power(near) * near.seconds(), 0.99 * power(output) * output.seconds()) << tempo;
  }
}

TEST(Stretch, KeepsLevelAndWidth) {
  for (const char* name : {"guit_em9", "ambi_choir", "loop_amen_full"}) {
    const Audio input = recording(name, 3);
    for (const double tempo : {0.5, 2.0}) {
      const Audio output = render(input, word("tempo", tempo));
      EXPECT_NEAR(output.seconds(), input.seconds() / tempo, 1.0 / input.rate) << name << tempo;
      EXPECT_NEAR(db(output, input), 0, 0.1) << name << tempo;
      EXPECT_NEAR(width(output), width(input), 0.5) << name << tempo;
    }
  }
}

}  // namespace
}  // namespace hpshift::test
