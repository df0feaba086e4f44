// SPDX-License-Identifier: GPL-2.0-or-later

// Whatever is sung, played or set, nothing is read or written out of place, and the output is sane.
#include "common.h"
#include "dsp/envelope.h"
#include "solo/splicer.h"
#include "transform/sub_bin.h"
#include "trial.h"
#include "voices.h"

namespace hpshift::test {
namespace {

constexpr std::array<double, 8> kWildRatios{NAN, INFINITY, -INFINITY, 0, -3, 1e-300, 1e9, 1e300};

class Trials : public testing::TestWithParam<std::size_t> {};

TEST_P(Trials, KeepTheLengthAndStayBounded) {
  const char* wanted = std::getenv("HPSHIFT_SEEDS");  // NOLINT(concurrency-mt-unsafe)
  for (int seed = 0; seed < (wanted != nullptr ? std::stoi(wanted) : 8); ++seed) {
    Dice dice(static_cast<unsigned>(100 * seed + GetParam()));
    std::vector<std::uint8_t> choices(400);
    for (std::uint8_t& choice : choices) choice = static_cast<std::uint8_t>(dice.below(256));
    choices[0] = static_cast<std::uint8_t>(GetParam());
    EXPECT_EQ(run_trial(choices), "") << "seed " << seed;
  }
}

INSTANTIATE_TEST_SUITE_P(FromEachStart, Trials,
                         testing::Range<std::size_t>(0, starting_points().size()));

TEST(ChangeOfNotes, ASingerGoesOnToTheNewOnesAtAnyMoment) {
  // The period is lost for a moment at each breath, and the old note is all that there is to go by.
  const Audio note = living_vowel([](double) { return midi_hz(57.3); }, 0.15);
  const Audio breath = noise(0.02, 1, 0.01);
  const Audio input = note.then(breath).then(note).then(breath).then(note).then(note).then(note);
  for (const std::string engine : kEngines) {
    for (int ms = 300; ms < 400; ms += 7) {
      Renderer renderer(input, engine + "harmonics=1 voices=1 glide=40 midi-octaves=played");
      renderer.feed(input.between(0, ms / 1000.0));
      renderer.effect().midi(std::array<std::uint8_t, 3>{0x90, 59, 90});
      const Audio output = renderer.feed(input.between(ms / 1000.0, 9)).finish();
      ASSERT_TRUE(is_finite(output)) << engine << ms;
      EXPECT_NEAR(quantile(Pitches(output.between(0.55, 0.75)).cents_from(midi_hz(59)), 0.5), 0, 5)
          << engine << ms;
    }
  }
}

TEST(WildRatios, TheSplicerPlaysOnlyWhatItIsGiven) {
  SampleQueue source(1, 4096);
  std::fill_n(source.at(0, source.extend(4096), 4096), 4096, 0.5F);
  Planes output(1, 64);
  for (const double wild : kWildRatios) {
    for (double Splicer::Request::*field :
         {&Splicer::Request::ratio, &Splicer::Request::speed, &Splicer::Request::period_frames}) {
      Splicer splicer(1, 64, kRate);
      Splicer::Request request{
          .position = 1000, .tempo = 1, .ratio = 1.2, .speed = 0.9, .period_frames = 200};
      request.*field = wild;
      for (; request.position < 4000; request.position += 64) {
        splicer.play(source, request, output);
        for (const float sample : std::span(output[0], 64)) ASSERT_LE(std::abs(sample), 1) << wild;
      }
    }
  }
}

TEST(WildRatios, AnEnvelopeKeepsThemAtItsEnds) {
  for (const double wild : kWildRatios) {
    Envelope envelope(kRate);
    envelope.add(1000 * wild, 1);
    envelope.trace(200 * wild, 200 * wild);
    EXPECT_TRUE(std::isfinite(envelope.harmonics_db(1000 * wild))) << wild;
    EXPECT_LT(envelope.harmonics_db(8000), wild > 1 ? 0 : -100) << wild;
  }
}

TEST(WildRatios, ThePlaceOfAMovedPartialStaysWithinWholeNumbers) {
  const SubBinTables tables(Window::kHann, 4);
  for (const double wild : kWildRatios) {
    const SubBinTaps::Placement placement = tables.move.at(wild);
    EXPECT_LT(std::abs(placement.first_bin), 1 << 25) << wild;
    for (const float tap : placement.taps) EXPECT_LT(std::abs(tap), 2) << wild;
  }
}

}  // namespace
}  // namespace hpshift::test
