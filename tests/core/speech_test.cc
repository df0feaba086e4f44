// SPDX-License-Identifier: GPL-2.0-or-later

// Speech at another tempo: its splices join like waveforms, and its hiss stays hiss.
#include "common.h"
#include "solo/jump_finder.h"
#include "voices.h"

namespace hpshift::test {
namespace {

TEST(JumpFinder, FindsAWholeNumberOfPeriodsToAFractionOfAFrame) {
  Dice dice(46);
  for (int run = 0; run < 40; ++run) {
    const int rate = std::array{8000, 16000, 44100, 96000}.at(dice.below(4));
    const double hz = dice.frequency(60, 400);
    const Audio voice = tones({hz, 2 * hz, 3 * hz}, 0.2, rate);
    SampleQueue source(1, voice.frames());
    std::ranges::copy(voice.samples, source.at(0, source.extend(voice.frames()), voice.frames()));
    const Frame near = rate / 500;
    const Frame far = rate / 50;
    for (const auto& [least, most] : {std::pair{near, far}, {-far, -near}}) {
      const JumpFinder::Jump jump = JumpFinder(rate).find(source, rate / 10, least, most);
      EXPECT_NEAR(std::remainder(jump.frames, rate / hz), 0, 0.2) << rate << ' ' << hz;
      EXPECT_GT(jump.similarity, 0.9) << rate << ' ' << hz;
    }
  }
}

TEST(Speech, ItsRoughestVowelsStayAsPeriodicAtAnotherTempo) {
  const auto roughest_db = [](const Audio& audio) {
    return quantile(Pitches(audio).periodic_db, 0.25);
  };
  const Audio reader = speech();
  for (const double tempo : {0.6, 1.5, 2.0}) {
    // A pitch that moves twice as fast is less periodic in itself.
    EXPECT_GT(roughest_db(render(reader, word("tempo", tempo))),
              roughest_db(reader) - (tempo < 2 ? 1.5 : 3))
        << tempo;
  }
}

TEST(Speech, AHissKeepsItsLevelAndTakesOnNoPitch) {
  const Audio hiss = high_pass(noise(1.5, 1), 2000);
  for (const double tempo : {0.25, 0.5, 0.75, 2.0}) {
    const Audio output = render(hiss, "content=voice" + word("tempo", tempo));
    EXPECT_NEAR(db(output, hiss), 0, 0.5) << tempo;
    EXPECT_LT(buzz(output.between(0.2, 0.7)), 0.35) << tempo;
  }
}

TEST(Speech, OverMusicItsSyllablesKeepTheirShape) {
  const Audio reader = dull_speech(3000);
  const Audio bed = chord({96, 100, 103}, reader.seconds());
  const Audio input = reader + std::pow(10, (db(reader, bed) - 15) / 20) * bed;
  // How far the levels of the output, in pieces of 10 ms, stray from those of the input.
  const auto error_db = [&](const std::string& words, double tempo) {
    const Audio output = render(input, words + word("tempo", tempo));
    std::vector<double> errors;
    for (double time = 1.5; time < input.seconds() - 0.1; time += 0.01 * tempo) {
      errors.push_back(std::abs(db(output.between(time / tempo, time / tempo + 0.01),
                                   input.between(time, time + 0.01 * tempo))));
    }
    return quantile(errors, 0.9);
  };
  for (const double tempo : {0.75, 1.5}) {
    EXPECT_LT(error_db("", tempo), error_db("content=music", tempo)) << tempo;
  }
}

TEST(Speech, BeginsEachSyllableOnTime) {
  const Audio syllable = living_vowel([](double time) { return 120 + 60 * time; }, 0.3);
  const Audio input = silence(0.4).then(syllable).then(silence(0.3)).then(syllable);
  for (const double tempo : {0.6, 1.5, 2.0}) {
    const Audio output = render(input, "content=voice" + word("tempo", tempo));
    for (const double start : {0.4 / tempo, 1 / tempo}) {
      EXPECT_LT(db(output.between(start - 0.06, start - 0.025), syllable), -15) << tempo;
      EXPECT_GT(db(output.between(start + 0.015, start + 0.05), syllable), -4) << tempo;
    }
  }
}

}  // namespace
}  // namespace hpshift::test
