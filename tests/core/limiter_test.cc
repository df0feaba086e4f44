// SPDX-License-Identifier: GPL-2.0-or-later

#include "common.h"
#include "loudness.h"

namespace hpshift::test {
namespace {

/// The limiter alone.
const std::string kDry = " mix=0 limiter=true ";

Audio mastered(double seconds) {
  Audio loud = 8 * music(seconds);
  for (float& sample : loud.samples) sample = 0.97F * std::tanh(sample);
  return loud;
}

TEST(Limiter, HoldsTheTruePeaksOfALoudMasterInEveryEngine) {
  const Audio input = mastered(3);
  for (const std::string settings : {"shift=83", "shift=83 mode=live", "tempo=0.9"}) {
    EXPECT_GT(Loudness(render(input, settings)).true_peak_db, 2) << settings;
    EXPECT_NEAR(Loudness(render(input, settings + " limiter=true")).true_peak_db, -1, 0.15)
        << settings;
  }
}

TEST(Limiter, HoldsAnyCeilingAtAnyRate) {
  Dice dice(1);
  for (int run = 0; run < 16; ++run) {
    Audio input = dice.between(1, 40) * low_pass(noise(0.3, static_cast<unsigned>(run)), 15000);
    input.samples[dice.below(input.frames())] = 3;
    input = low_pass(input, 16000);
    input.rate = std::array{8000, 22050, 48000, 192000}[dice.below(4)];
    const double ceiling = dice.between(-24, -6);
    const Audio output = render(input, kDry + word("ceiling", ceiling));
    ASSERT_EQ(output.frames(), input.frames());
    EXPECT_LE(20 * std::log10(peak(output)), ceiling + 1e-4) << run;
    EXPECT_LT(Loudness(output).true_peak_db, ceiling + 0.2) << run;
  }
}

TEST(Limiter, SeesPeaksBetweenTheSamples) {
  // At a quarter of the rate and an eighth of a turn, the samples lie 3 dB under the peaks.
  Audio input = silence(1.5);
  for (std::size_t n = 0; n < input.frames(); ++n) input.samples[n] = n % 4 < 2 ? 0.8F : -0.8F;
  EXPECT_NEAR(20 * std::log10(peak(render(input, kDry).steady())), -1 - 3.01, 0.15);
}

TEST(Limiter, LeavesWhatIsUnderTheCeilingExactlyAsItIs) {
  const Audio quiet = music(1);
  EXPECT_TRUE(render(quiet, "shift=83 limiter=true") == render(quiet, "shift=83"));
  const Audio after_a_burst = render(mastered(0.2).then(quiet), kDry + "ceiling=-4");
  EXPECT_TRUE(after_a_burst.between(0.4, 2) == quiet.between(0.2, 2));
}

TEST(Limiter, DoesNotDistortBass) {
  for (const double hz : {20.0, 41.0, 110.0}) {
    const Audio output = render((2 / kAmplitude) * tones({hz}, 3), kDry).steady();
    EXPECT_GT(purity(output, {hz}), 80) << hz;
    EXPECT_NEAR(20 * std::log10(peak(output)), -1.2, 0.2001) << hz;
  }
}

TEST(Limiter, TurnsAllChannelsDownTogetherAndSoonLetsGo) {
  const Audio tone = tones({1000}, 1);
  const Audio hit = silence(0.3).then((1.78 / kAmplitude) * tones({200}, 0.05)).then(silence(0.65));
  const Audio beside = render(interleave({tone, hit}), kDry).channel(0);
  EXPECT_NEAR(db(beside.between(0.32, 0.35), tone), -6, 1);
  EXPECT_TRUE(beside.between(0, 0.297) == tone.between(0, 0.297));
  EXPECT_TRUE(beside.between(0.55, 1) == tone.between(0.55, 1));
}

TEST(Limiter, ComesAndGoesWithoutAClick) {
  const Audio input = (2 / kAmplitude) * tones({220}, 3);
  const Audio output = Renderer(input, "mix=0")
                           .feed(input.between(0, 0.91))
                           .set("limiter=true")
                           .feed(input.between(0.91, 1.4))
                           .set("ceiling=-6")
                           .feed(input.between(1.4, 1.9))
                           .set("limiter=false")
                           .feed(input.between(1.9, 3))
                           .finish();
  EXPECT_LT(splatter(output), -70);
  EXPECT_NEAR(peak(output.between(1.5, 1.7)), 0.5, 0.01);
  EXPECT_TRUE(output.between(2.4, 3) == input.between(2.4, 3));
}

}  // namespace
}  // namespace hpshift::test
