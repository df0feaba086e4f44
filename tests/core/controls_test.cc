// SPDX-License-Identifier: GPL-2.0-or-later

// The band limits, the LFO and the echo.
#include "common.h"

namespace hpshift::test {
namespace {

TEST(Band, WhatLiesOutsideMatchesTheInput) {
  const std::vector<double> hz{100, 1200, 6000};
  const Audio input = tones(hz);
  const std::vector<std::pair<std::string, std::array<bool, 3>>> cases{
      {"band-low=400", {false, true, true}},
      {"band-high=3000", {true, true, false}},
      {"band-low=200 band-high=3000", {false, true, false}},
      {"band-low=3000 band-high=400", {true, false, true}}};
  for (const std::string engine : kEngines) {
    for (const auto& [band, inside] : cases) {
      const Audio output = render(input, engine + band + " shift=40");
      for (std::size_t i = 0; i < hz.size(); ++i) {
        SCOPED_TRACE(engine + band + word("hz", hz[i]));
        if (inside[i]) {
          EXPECT_NEAR(level_at(output.steady(), nearest_note(hz[i] + 40)), 0, 0.2);
        } else {
          EXPECT_LT(level_at((output - input).steady(), hz[i]), -60);
        }
      }
    }
  }
}

TEST(Band, HasASoftEdge) {
  for (const std::string engine : kEngines) {
    const Audio output =
        render(tones({2000}), engine + "shift=300 strength=0 band-low=2000").steady();
    EXPECT_NEAR(level_at(output, 2000), -6, 1) << engine;
    EXPECT_NEAR(level_at(output, 2300), -6, 1) << engine;
  }
}

/// By how many Hz a tone of 2 kHz has been shifted at this time.
double offset_at(const Audio& audio, double seconds) {
  return strongest_hz(audio.between(seconds - 0.02, seconds + 0.02)) - 2000;
}

TEST(Lfo, EachShapeMovesTheShift) {
  // Each shape, with the shift in Hz after one eighth and after five eighths of its cycle.
  const std::vector<std::tuple<std::string, double, double>> shapes{
      {"lfo-shape=sine", 70.7, -70.7},
      {"lfo-shape=triangle", 50, -50},
      {"lfo-shape=saw", 25, -75},
      {"lfo-shape=square", 100, -100}};
  for (const std::string engine : kEngines) {
    for (const auto& [shape, early, late] : shapes) {
      const Audio output =
          render(tones({2000}, 1.5), engine + shape + " strength=0 lfo-depth=100 lfo-rate=0.5");
      EXPECT_NEAR(offset_at(output, 0.25), early, 1.5) << engine << shape;
      EXPECT_NEAR(offset_at(output, 1.25), late, 1.5) << engine << shape;
    }
  }
}

TEST(Lfo, RandomHoldsForACycleAndRepeatsFromRunToRun) {
  const std::string settings = "strength=0 lfo-depth=100 lfo-rate=2 lfo-shape=random";
  const Audio output = render(tones({2000}, 4), settings);
  EXPECT_EQ(output, render(tones({2000}, 4), settings));
  std::vector<double> offsets;
  for (int cycle = 0; cycle < 8; ++cycle) {
    offsets.push_back(offset_at(output, cycle / 2.0 + 0.15));
    EXPECT_NEAR(offsets.back(), offset_at(output, cycle / 2.0 + 0.35), 0.1);
    EXPECT_LE(std::abs(offsets.back()), 100);
  }
  EXPECT_GT(std::ranges::max(offsets) - std::ranges::min(offsets), 80);
}

/// A tone of 0.1 s under a Hann window.
Audio burst(double hz) {
  Audio audio = tones({hz}, 0.1);
  for (std::size_t n = 0; n < audio.frames(); ++n) {
    const double position = static_cast<double>(n) / static_cast<double>(audio.frames());
    audio.samples[n] *= static_cast<float>(std::pow(std::sin(std::numbers::pi * position), 2));
  }
  return audio;
}

TEST(Echo, EachRepeatIsShiftedAgainAndSofter) {
  const Audio input = burst(440).then(silence(1.2));
  for (const std::string engine : kEngines) {
    const Audio output = render(
        input, engine + "shift=100 strength=0 echo-time=300 echo-feedback=0.5 echo-damping=0");
    EXPECT_EQ(output.frames(), input.frames());
    for (int k = 0; k < 4; ++k) {
      const Audio repeat = output.between(0.3 * k, 0.3 * k + 0.1);
      EXPECT_NEAR(strongest_hz(repeat), 540 + 100 * k, 0.5) << engine;
      EXPECT_NEAR(db(repeat, burst(440)), -6.02 * k, 0.2) << engine;
    }
  }
}

TEST(Echo, DampingTakesTheTrebleFirst) {
  const auto loss = [](double hz, double damping) {
    const Audio output = render(burst(hz).then(silence(0.4)),
                                "strength=0 echo-feedback=0.5" + word("echo-damping", damping));
    return -6.02 - db(output.between(0.25, 0.35), burst(hz));
  };
  EXPECT_LT(loss(100, 1), 0.5);
  EXPECT_NEAR(loss(5000, 1), 20, 1);
  EXPECT_NEAR(loss(2000, 0.5), 3, 0.3);
}

TEST(Echo, IsStableAtItsWildest) {
  const Audio input = (8 * tones({440}, 2, 8000)).then(silence(28, 1, 8000));
  for (const std::string engine : kEngines) {
    for (const char* settings : {"strength=0", "shift=3", "edges=reflect shift=-900",
                                 "edges=clamp pitch=0.5 formants=1"}) {
      const Audio output =
          render(input, engine + "echo-time=0 echo-feedback=0.95 echo-damping=0 " + settings);
      EXPECT_LT(peak(output), 12) << engine << settings;
      // The input ends at 2 s, so this is the echo.
      EXPECT_GT(db(output.between(2.1, 2.2), input.between(0, 2)), -30) << engine << settings;
      EXPECT_LT(db(output.between(29, 30), input.between(0, 2)), -40) << engine << settings;
    }
  }
}

}  // namespace
}  // namespace hpshift::test
