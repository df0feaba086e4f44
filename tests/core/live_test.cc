// SPDX-License-Identifier: GPL-2.0-or-later

#include "common.h"

namespace hpshift::test {
namespace {

const std::string kLive = " mode=live ";

TEST(Live, HoldsUnderThreeMillisecondsOrUnderTenWithABand) {
  for (const int rate : {8000, 22050, 44100, 48000, 96000, 384000}) {
    const auto latency_ms = [&](const std::string& settings) {
      return 1000.0 *
             static_cast<double>(
                 Renderer(silence(0, 1, rate), kLive + settings).effect().latency_frames()) /
             rate;
    };
    EXPECT_LT(latency_ms(""), 3) << rate;
    EXPECT_EQ(latency_ms("harmonics=1 pitch=1.5 formants=1"), latency_ms("")) << rate;
    EXPECT_LT(latency_ms("harmonics=1 limiter=true"), 5) << rate;
    EXPECT_LT(latency_ms("band-low=300"), 9.5) << rate;
  }
}

TEST(Live, AClickIsOutWithinThreeMillisecondsOfGoingInOrWithinTenWithABand) {
  for (const auto& [settings, most_ms] :
       {std::pair{"shift=83", 3.0}, {"shift=83 band-low=300", 10.0}}) {
    // The click comes at many places within a block.
    for (std::size_t click = 4000; click < 4064; click += 9) {
      Audio input = silence(0.2);
      input.samples[click] = 1;
      Renderer renderer(input, kLive + settings);
      renderer.feed(input.frames_between(0, click + input.frame_at(most_ms / 1000)));
      EXPECT_GT(peak(renderer.output()), 0.2) << settings << ' ' << click;
    }
  }
}

TEST(Live, IsACleanSingleSidebandShifter) {
  for (const double hz : {50, 120, 1000, 9000, 20000}) {
    const Audio output = render(tones({hz}), kLive + "shift=17 strength=0").steady();
    EXPECT_NEAR(level_at(output, hz + 17), 0, 0.1) << hz;
    EXPECT_LT(level_at(output, hz - 17), -60) << hz;
  }
}

TEST(Live, SnapsChords) {
  EXPECT_GT(chord_purity({440, 880, 1320}, 100, kLive), 45);
  EXPECT_GT(chord_purity({110, 220, 330, 440, 550, 660}, 37, kLive), 30);
  EXPECT_GT(chord_purity({220, 277.18, 329.63}, 70, kLive), 30);
}

TEST(Live, SnapsANewNoteWithin60MsAndLetsGoWithin100) {
  Dice dice(1);
  for (int i = 0; i < 16; ++i) {
    const double hz = dice.frequency(150, 5000);
    if (!is_clear_case(hz + 70)) continue;
    const Audio note = tones({hz}, 0.7);
    const Audio output = render(silence(0.1).then(note).then(silence(0.15)), kLive + "shift=70");
    const double wanted = nearest_note(hz + 70);
    EXPECT_NEAR(cents(strongest_hz(output.between(0.16, 0.21)), wanted), 0, 5) << hz;
    EXPECT_GT(purity(output.between(0.5, 0.8), {wanted}), 50) << hz;
    EXPECT_LT(db(output.between(0.9, 0.92), note), -40) << hz;
  }
}

TEST(Live, NewNotesAreMostlyPureAfter60Ms) {
  // While a partial is new, stray resonators beside it sound on wrong notes.
  Dice dice(2);
  std::vector<double> purities;
  while (purities.size() < 80) {
    const double hz = dice.frequency(150, 5000);
    if (!is_clear_case(hz + 83, kPentatonic, 6)) continue;
    const Audio output =
        render(silence(dice.between(0.01, 0.02)).then(tones({hz}, 0.15)), kLive + kSnap);
    const double start = output.seconds() - 0.15;
    purities.push_back(purity(output.between(start + 0.06, start + 0.11),
                              {nearest_note(hz + 83, kPentatonic, 6)}));
  }
  EXPECT_GT(quantile(purities, 0.5), 25);
  EXPECT_GT(quantile(purities, 0.1), 19.5);
}

TEST(Live, PartialsKeepTheirLevelsJustShortOfFullStrength) {
  // Here each is heard half as itself and half through its note's oscillator, which may cancel.
  const std::vector<double> chord{310, 520, 840, 1370};
  const Audio output = render(silence(0.25).then(tones(chord, 2.75)) + noise(3, 1, 0.01),
                              kLive + "shift=70 strength=0.94 scale=pentatonic-minor root=F#");
  for (const double hz : chord) {
    const double note_hz = nearest_note(hz + 70, kPentatonic, 6);
    const Audio partial = low_pass(high_pass(output, note_hz / 1.2), note_hz * 1.2);
    for (const double start : {1.0, 1.5, 2.0, 2.4})
      EXPECT_NEAR(db(partial.between(start, start + 0.25), tones({hz})), 0, 1) << hz;
  }
}

TEST(Live, AttacksComeThroughAtOnce) {
  const Hit hit(recording("drum_snare_hard"));
  const Audio output = render(hit.audio, kLive + "shift=83");
  EXPECT_LT(hit.pre_echo(output), -100);
  EXPECT_NEAR(hit.punch_change(output), 0, 2);
  // It has been shifted, and has not just been let through.
  EXPECT_GT(db(output - hit.audio, hit.audio), -3);
}

TEST(Live, MusicComesOutInKeyAtItsLevel) {
  double mean = 0;
  for (const char* name : {"guit_em9", "ambi_choir", "ambi_piano"}) {
    const Audio input = recording(name, 4);
    const Audio output = render(input, kLive + "shift=83 scale=pentatonic-minor root=F#");
    mean += in_key(output, {0, 3, 5, 7, 10}, 6) / 3;
    EXPECT_NEAR(db(output, input), 0, 0.5) << name;
  }
  EXPECT_GT(mean, 80);
}

TEST(Live, KeepsTheLevelAndTheWidthOfAMix) {
  const Audio input = music(6);
  const Audio output = render(input, kLive + "shift=83");
  EXPECT_NEAR(db(output, input), 0, 0.2);
  EXPECT_NEAR(width(output), width(input), 0.5);
}

TEST(Live, KeepsTheWidthOfReverbAroundASoundInTheMiddle) {
  // A note's oscillator would keep only what the channels have in common, and that is mono.
  const auto band_of_noise = [](unsigned seed) {
    return low_pass(high_pass(noise(6, seed, 0.5), 400), 900);
  };
  const Audio middle = band_of_noise(1);
  const Audio input =
      interleave({middle + 0.5 * band_of_noise(2), middle + 0.5 * band_of_noise(3)});
  const Audio output = render(input, kLive + kSnap).between(1, 6);
  EXPECT_NEAR(width(output), width(input), 0.75);
  EXPECT_GT(in_key(output, kPentatonic, 6), 60);
}

TEST(Live, StaysStableOnAnything) {
  Audio square = tones({61}, 1.5);
  for (float& sample : square.samples) sample = std::copysign(1.0F, sample);
  for (const Audio& input : {square, noise(1.5, 1, 0.3),
                             8 * sweep([](double t) { return 20 * std::pow(100, t); }, 1.5)}) {
    for (const char* settings :
         {"shift=83", "shift=83 harmonics=1", "harmonics=1 voices=1 pitch=0.6 formants=1"}) {
      const Audio output = render(input.then(silence(0.5)), kLive + settings);
      EXPECT_NEAR(db(output.between(0, 1.5), input), 0, 1.5) << settings;
      EXPECT_LT(peak(output), 5 * peak(input)) << settings;
      EXPECT_LT(db(output.between(1.9, 2), input), -80) << settings;
    }
  }
}

}  // namespace
}  // namespace hpshift::test
