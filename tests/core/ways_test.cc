// SPDX-License-Identifier: GPL-2.0-or-later

// The four ways through the effect. Each is recognised by what it does to the sound, and the way
// that the processor reports has to agree.
#include "common.h"
#include "key_listener.h"
#include "voices.h"
#include "voices/harmonic_network.h"

namespace hpshift::test {
namespace {

constexpr std::array kAllModes{" mode=live ", " mode=low-latency ", " mode=balanced ",
                               " mode=quality "};

/// The notes of C major that the tests below expect, in Hz.
constexpr double kG3 = 195.9977;
constexpr double kC4 = 261.6256;
constexpr double kA4 = 440;
constexpr double kC5 = 523.2511;
constexpr double kG5 = 783.9909;
constexpr double kB5 = 987.7666;
constexpr double kD6 = 1174.6591;
constexpr double kF6 = 1396.9129;

/// Two notes, at 345 and 440 Hz, with three harmonics each. Harmonic h has 1 / h of the amplitude.
Audio two_notes() {
  return overtones({345, 690, 1035}) + overtones({440, 880, 1320});
}

/// Expects that the harmonics of two_notes() come out at these frequencies, each as loud as it went
/// in, with little else beside them.
void expect_two_notes_at(const std::string& settings, const std::vector<double>& lower_hz,
                         const std::vector<double>& upper_hz) {
  SCOPED_TRACE(settings);
  const Audio output = render(two_notes(), settings).steady();
  std::vector<double> all_hz;
  for (const std::vector<double>& note : {lower_hz, upper_hz}) {
    for (std::size_t i = 0; i < note.size(); ++i) {
      EXPECT_NEAR(level_at(output, note[i]), -20 * std::log10(i + 1), 0.5) << note[i] << " Hz";
      all_hz.push_back(note[i]);
    }
  }
  EXPECT_GT(purity(output, all_hz), 30);
}

/// The median crest factor, in dB, of pieces of 40 ms.
double crest_db(const Audio& audio) {
  std::vector<double> crests;
  const std::size_t piece_frames = audio.frame_at(0.04);
  for (std::size_t end = piece_frames; end <= audio.frames(); end += piece_frames) {
    const Audio piece = audio.frames_between(end - piece_frames, end);
    crests.push_back(20 * std::log10(peak(piece)) - 10 * std::log10(power(piece)));
  }
  return quantile(crests, 0.5);
}

/// Expects that `output` is the test singer at a mean pitch of `hz`, and has been resampled.
///
/// The singer's harmonics all peak together, once in a period. Resampling keeps the shape of that
/// pulse, and so the crest factor. An engine turns the phase of each harmonic by itself, which in
/// most settings lowers the crest factor by several dB.
void expect_resampled_singer(const Audio& output, double hz) {
  const Audio input = singer({200}, 1);
  EXPECT_NEAR(quantile(Pitches(output).cents_from(hz), 0.5), 0, 10);
  EXPECT_NEAR(crest_db(output), crest_db(input), 0.5);
  EXPECT_NEAR(db(output, input), 0, 0.5);
}

TEST(Ways, AShiftAddsTheSameHzToEveryPartial) {
  for (const std::string mode : kAllModes)
    expect_two_notes_at(mode + "shift=100 strength=0", {445, 790, 1135}, {540, 980, 1420});
}

TEST(Ways, WithoutHarmonicsEachPartialGoesToItsOwnNote) {
  for (const std::string mode : kAllModes) {
    expect_two_notes_at(mode + "shift=100", {kA4, kG5, kD6}, {kC5, kB5, kF6});
    expect_two_notes_at(mode + "pitch=1.1 strength=0", {379.5, 759, 1138.5}, {484, 968, 1452});
  }
}

TEST(Ways, WithHarmonicsEachNoteMovesWhole) {
  for (const std::string mode : kAllModes) {
    expect_two_notes_at(mode + "shift=100 harmonics=1", {kA4, 2 * kA4, 3 * kA4},
                        {kC5, 2 * kC5, 3 * kC5});
  }
}

TEST(Ways, WithHalfOfHarmonicsEachOvertoneGoesHalfway) {
  for (const std::string mode : kAllModes) {
    expect_two_notes_at(mode + "shift=100 harmonics=0.5",
                        {kA4, (kG5 + 2 * kA4) / 2, (kD6 + 3 * kA4) / 2},
                        {kC5, (kB5 + 2 * kC5) / 2, (kF6 + 3 * kC5) / 2});
  }
}

TEST(Ways, ALoneVoiceKeepsItsWaveformWhenItIsTunedOrTransposed) {
  const Audio voice = singer({200}, 1.6);
  for (const std::string mode : kAllModes) {
    SCOPED_TRACE(mode);
    expect_resampled_singer(render(voice, mode + "harmonics=0.95").steady(), kG3);
    for (const double pitch : {0.6, 0.8, 1.02, 1.5}) {
      SCOPED_TRACE(pitch);
      expect_resampled_singer(render(voice, mode + "strength=0" + word("pitch", pitch)).steady(),
                              200 * pitch);
    }
  }
}

/// The way that the processor reports at the end of the audio.
template <class Change>
Way way_of(const Audio& audio, Change change, Job job = Job::kShift) {
  Settings settings;
  change(settings);
  Processor processor(job, {kRate, audio.channels}, settings);
  watch(processor, audio, [] {});
  return processor.findings().way;
}

TEST(Ways, AreReportedAsInTheManualsTableInEveryMode) {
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

    SCOPED_TRACE(tempo);
    const Audio voice = render(singer({200}, 2 * tempo), word("tempo", tempo));
    EXPECT_NEAR(voice.seconds(), 2, 1e-3);
    expect_resampled_singer(voice.steady(), 200);
    // No splice fits all of these tones at once, since they have no period in common.
    const std::vector<double> hz{440, 931.7, 1377.3};
    EXPECT_GT(purity(render(tones(hz, 2 * tempo), word("tempo", tempo)).steady(), hz), 60);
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

  const Audio voice = singer({200}, 2);
  expect_resampled_singer(render(voice, "harmonics=1 pitch=1.32 band-low=120").steady(), kC4);
  // Resampling would move the fundamental too. The engine leaves it, and tunes the overtones.
  const Audio split = render(voice, "harmonics=1 band-low=300");
  EXPECT_NEAR(strongest_hz(low_pass(split, 250).steady()), 200, 0.5);
  EXPECT_NEAR(strongest_hz(low_pass(high_pass(split, 540), 640).steady()), 3 * kG3, 1.5);
}

TEST(Ways, AVoiceIsFoundWithinASecondAfterLongMusic) {
  for (const Mode mode : {Mode::kLive, Mode::kBalanced}) {
    const Way way = way_of(music(4).channel(0).then(singer({200}, 1.1)), [&](Settings& settings) {
      settings.mode = mode;
      settings.harmonics = 1;
    });
    EXPECT_EQ(way, Way::kSolo);
  }

  const Audio programme = music(4).channel(0).then(singer({200}, 1.8));
  const double start = programme.seconds() - 1.8;
  for (const std::string engine : kEngines) {
    SCOPED_TRACE(engine);
    const Audio output = render(programme, engine + "harmonics=1 pitch=1.32");
    expect_resampled_singer(output.between(start + 1.1, start + 1.5), kC4);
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
