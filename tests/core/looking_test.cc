// SPDX-License-Identifier: GPL-2.0-or-later

// The findings (what the meters and bus messages report) can be read at any time, and reading them
// does not change the sound.
#include "common.h"
#include "settings/parameters.h"
#include "stream/processor.h"
#include "trial.h"
#include "voices.h"

namespace hpshift::test {
namespace {

/// Returns the output for a piece of the repertoire, while settings change. The seed chooses the
/// piece and the changes. After each write, the findings are read with the probability `chance`.
std::vector<float> play_and_look(unsigned seed, double chance) {
  Dice dice(seed);
  Dice looks(seed + 1);
  const Audio input = repertoire()[dice.below(7)].channel(0).between(0, 2);
  Settings settings;
  settings.mode = seed % 2 == 0 ? Mode::kLive : Mode::kBalanced;
  settings.voices = dice.below(2) == 0 ? 1 : 6;
  Processor processor(Job::kShift, {static_cast<double>(input.rate), 1}, settings);

  std::vector<float> output;
  std::size_t partials_seen = 0;
  const void* const samples = input.samples.data();
  for (std::size_t done = 0, next_change = 0; done < input.frames();) {
    if (done >= next_change) {
      for (double Settings::*field : {&Settings::strength, &Settings::harmonics})
        settings.*field = static_cast<double>(dice.below(2));
      settings.shift_hz = 30 * static_cast<double>(dice.below(2));
      settings.auto_key = dice.below(2) == 0;
      processor.set(settings);
      next_change += input.frame_at(dice.between(0.05, 0.8));
    }
    const std::size_t frames = std::min(processor.frames_wanted(), input.frames() - done);
    processor.write({SampleFormat::kF32, &samples, true}, done, frames);
    done += frames;
    const std::size_t ready = processor.frames_ready();
    output.resize(output.size() + ready + 1);
    void* const place = &output[output.size() - ready - 1];
    processor.read({SampleFormat::kF32, &place, true}, 0, ready);
    if (looks.between(0, 1) < chance) {
      const Findings found = processor.findings();
      EXPECT_EQ(found.partials.size(), found.targets.size());
      partials_seen += found.partials.size();
    }
  }
  // Equal outputs would prove nothing if there were nothing to read, or nothing to hear.
  EXPECT_TRUE(chance < 1 || partials_seen > 0) << seed;
  EXPECT_GT(peak({.samples = output}), 0.1 * peak(input)) << seed;
  return output;
}

TEST(Looking, AlwaysNeverOrAtRandomGivesTheSameOutputToTheBit) {
  for (unsigned seed = 0; seed < 16; ++seed) {
    const std::vector<float> unseen = play_and_look(seed, 0);
    EXPECT_TRUE(play_and_look(seed, 1) == unseen) << seed;
    EXPECT_TRUE(play_and_look(seed, 0.02) == unseen) << seed;
  }
}

TEST(Looking, FindsAVoiceThatHasNowhereToGoAndNoneAfterAReset) {
  const Audio voice = overtones(partials_of(226, harmonics(1, 6)), 1);
  for (const std::string engine : kEngines) {
    // The first tunes the voice to A3. The others leave it where it is.
    for (const auto& [words, output_hz] : {std::pair{"voices=1", 220},
                                           {"voices=1 strength=0", 226},
                                           {"voices=1 midi-idle=pass", 226},
                                           {"strength=0", 226}}) {
      Renderer renderer(voice, engine + "harmonics=1 " + words);
      EXPECT_NEAR(renderer.feed(voice).effect().findings().input_hz, 226, 0.5) << engine << words;
      EXPECT_NEAR(strongest_hz(renderer.output().between(0.4, 0.8)), output_hz, 0.1)
          << engine << words;
      renderer.effect().reset();
      EXPECT_EQ(renderer.effect().findings().input_hz, 0) << engine << words;
    }
  }
}

}  // namespace
}  // namespace hpshift::test
