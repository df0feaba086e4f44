// SPDX-License-Identifier: GPL-2.0-or-later

// Which way a sound takes, and what the network makes of it.
#include "common.h"
#include "key_listener.h"
#include "voices.h"
#include "voices/harmonic_network.h"

namespace hpshift::test {
namespace {

template <class Change>
Way way_of(const Audio& audio, Change change, Job job = Job::kShift) {
  Settings settings;
  change(settings);
  Processor processor(job, {kRate, audio.channels}, settings);
  watch(processor, audio, [] {});
  return processor.findings().way;
}

TEST(Ways, AreThoseOfTheManualsTableInEveryMode) {
  const Audio voice = singer({200}, 1);
  const Audio chord = overtones(partials_of(220, harmonics(1, 6)), 1) +
                      overtones(partials_of(311.1, harmonics(1, 6)), 1);
  for (const Mode mode : {Mode::kLive, Mode::kLowLatency, Mode::kBalanced, Mode::kQuality}) {
    const auto way = [&](const Audio& audio, double strength, double pitch, double whole) {
      return way_of(audio, [&](Settings& settings) {
        settings.mode = mode;
        settings.strength = strength;
        settings.pitch = pitch;
        settings.harmonics = whole;
      });
    };
    SCOPED_TRACE(static_cast<int>(mode));
    EXPECT_EQ(way(voice, 0, 1, 0), Way::kShift);
    EXPECT_EQ(way(voice, 1, 1, 0), Way::kPartials);
    EXPECT_EQ(way(chord, 0, 1.1, 0), Way::kPartials);
    EXPECT_EQ(way(voice, 1, 1, 0.5), Way::kNotes);
    EXPECT_EQ(way(chord, 1, 1, 1), Way::kNotes);
    EXPECT_EQ(way(voice, 1, 1, 0.95), Way::kSolo);
    for (const double pitch : {0.6, 0.8, 1.02, 1.5}) EXPECT_EQ(way(voice, 0, pitch, 0), Way::kSolo);
  }
}

TEST(Ways, AVoiceIsResampledAtAnyTempoButASteadyToneIsNot) {
  for (const double tempo : {0.5, 0.9, 1.2, 2.0}) {
    const auto change = [&](Settings& settings) {
      settings.strength = 0;
      settings.tempo = tempo;
    };
    EXPECT_EQ(way_of(singer({200}, 1), change, Job::kStretch), Way::kSolo) << tempo;
    EXPECT_EQ(way_of(tones({440, 880, 1320}, 1), change, Job::kStretch), Way::kPartials) << tempo;
  }
}

TEST(Ways, AVoiceIsASoloOnlyWhileItLiesAboveBandLow) {
  for (const auto& [low_hz, wanted] : {std::pair{120.0, Way::kSolo}, {300.0, Way::kNotes}}) {
    const Way way = way_of(singer({200}, 1), [low_hz = low_hz](Settings& settings) {
      settings.harmonics = 1;
      settings.band_low_hz = low_hz;
    });
    EXPECT_EQ(way, wanted) << low_hz;
  }
}

TEST(Ways, AVoiceIsFoundWithinASecondAfterLongMusic) {
  for (const Mode mode : {Mode::kLive, Mode::kBalanced}) {
    const Way way = way_of(music(4).channel(0).then(singer({200}, 1.1)), [&](Settings& settings) {
      settings.mode = mode;
      settings.harmonics = 1;
    });
    EXPECT_EQ(way, Way::kSolo);
  }
}

TEST(HarmonicNetwork, NumbersTheHarmonicsOfTwoNotes) {
  Dice dice(35);
  int right = 0;
  int asked = 0;
  for (int run = 0; run < 40; ++run) {
    const double low_hz = dice.frequency(110, 300);
    std::vector<std::pair<double, std::size_t>> numbered;
    for (const double hz : {low_hz, low_hz * dice.between(1.1, 1.9)}) {
      for (std::size_t h = 1; h <= 8; ++h) numbered.emplace_back(static_cast<double>(h) * hz, h);
    }
    std::ranges::sort(numbered);
    std::vector<Partial> partials;
    partials.reserve(numbered.size());
    for (const auto& [hz, h] : numbered)
      partials.push_back({hz, 0.01F / static_cast<float>(h * h), Partial::kNew});

    HarmonicNetwork network(partials.size(), {.bin_hz = 5.4, .hop_seconds = 0.046});
    for (int hop = 0; hop < 8; ++hop) network.classify(partials);
    const HarmonicNetwork::Answers answers = network.classify(partials);
    ASSERT_EQ(answers.partials.size(), partials.size());
    for (std::size_t i = 0; i < partials.size(); ++i, ++asked)
      right += static_cast<int>(answers.shares[i].at(numbered[i].second) > 0.5F);
  }
  EXPECT_GT(right, 0.9 * asked);
}

}  // namespace
}  // namespace hpshift::test
