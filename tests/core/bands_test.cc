// SPDX-License-Identifier: GPL-2.0-or-later

// Whole bands: many notes at once, with drums.
#include "common.h"
#include "voices.h"

namespace hpshift::test {
namespace {

const std::string kBand = " harmonics=1 vibrato=1 snap-noise=0 voices=8 mode=quality ties=down ";

/// A bass, a chord and a tune in C major, over drums. `change` maps each written MIDI note to the
/// one that is played.
template <class Change>
Audio band(Change change) {
  const std::vector<std::vector<int>> bars{
      {36, 55, 60, 64, 76}, {41, 57, 60, 65, 81}, {43, 55, 59, 62, 71}, {36, 52, 57, 67, 72}};
  Audio notes = silence(0);
  for (std::size_t bar = 0; bar < 8; ++bar) {
    Audio chord = silence(0.7);
    for (const int note : bars[bar % bars.size()])
      chord = chord + 0.5 * overtones(partials_of(midi_hz(change(note)), harmonics(1, 10)), 0.7);
    notes = notes.then(chord);
  }
  return notes + 0.5 * recording("loop_amen_full", 6).channel(0);
}

/// Lowers E, A and B by a semitone, which turns C major into C minor.
double in_minor(int note) {
  return note - (note % 12 == 4 || note % 12 == 9 || note % 12 == 11 ? 1 : 0);
}

TEST(Bands, MadeMinorTheyAreLikeTheSameBandPlayingInMinor) {
  const Audio major = band([](int note) { return note; });
  const Audio minor = band(in_minor);
  const Audio output = render(major, kBand + "scale=minor");
  EXPECT_GT(likeness(output, minor), likeness(major, minor) + 6);
  EXPECT_NEAR(db(output, major), 0, 0.1);
  EXPECT_GT(db(low_pass(major, 75).steady(), low_pass(output - major, 75).steady()), 15);
  // The notes reach 8.8 kHz, and above them there are only cymbals.
  EXPECT_GT(db(high_pass(major, 10000).steady(), high_pass(output - major, 10000).steady()), 25);
}

TEST(Bands, WhatIsInKeyIsLeftAloneInPhaseToo) {
  const Audio minor = band(in_minor);
  const Audio output = render(minor, kBand + "scale=minor");
  EXPECT_GT(db(minor.between(2, 5), (output - minor).between(2, 5)), 20);

  // The effect is at work all the same: when the band goes on in major, it is made minor.
  const Audio major = band([](int note) { return note; });
  const Audio later =
      render(minor.then(major), kBand + "scale=minor").frames_between(minor.frames(), SIZE_MAX);
  EXPECT_GT(likeness(later, minor), likeness(major, minor) + 6);
}

TEST(Bands, TheirOwnConcertPitchIsFollowed) {
  const Audio minor = band(in_minor);
  for (const double off : {-0.25, 0.35}) {
    const Audio input = band([&](int note) { return note + off; });
    EXPECT_GT(likeness(render(input, kBand + "scale=minor"), minor), likeness(input, minor) + 6)
        << off;
  }
}

TEST(Bands, TakePitchAndStepsToo) {
  const Audio major = band([](int note) { return note; });
  const Audio higher = band([](int note) { return in_minor(note) + 2; });
  const Audio stepped =
      band([](int note) { return note + (note % 12 == 4 || note % 12 == 11 ? 1 : 2); });
  for (const auto& [words, ideal] :
       {std::pair<std::string, Audio>{"scale=minor root=D" + word("pitch", std::exp2(2.0 / 12)),
                                      higher},
        {"steps=1", stepped}}) {
    const double score = likeness(render(major, kBand + words), ideal);
    EXPECT_GT(score, likeness(major, ideal) + 6) << words;
    // Snapping each partial alone gets that far too, but not as far as moving whole notes.
    EXPECT_GT(score, likeness(render(major, kBand + words + " harmonics=0"), ideal) + 1.5) << words;
  }
}

TEST(Bands, AChordWhoseNotesAreEachOutOfTuneIsPutRight) {
  const auto purity_after_tuning = [](const std::array<int, 3>& notes, int top_harmonic) {
    constexpr std::array kErrorSemitones{-0.35, 0.05, 0.3};
    const std::vector<int> numbers = harmonics(1, top_harmonic);
    std::vector<double> wanted;
    Audio chord = silence(2);
    for (std::size_t i = 0; i < notes.size(); ++i) {
      chord = chord + overtones(partials_of(midi_hz(notes[i] + kErrorSemitones[i]), numbers), 2);
      for (const double hz : partials_of(midi_hz(notes[i]), numbers)) wanted.push_back(hz);
    }
    return purity(render(chord, "harmonics=1").steady(), wanted);
  };
  EXPECT_GT(purity_after_tuning({57, 64, 72}, 2), 20);
  // Octaves come out right even if each partial is snapped alone. Higher harmonics do not.
  EXPECT_GT(purity_after_tuning({57, 60, 64}, 5), 20);
}

TEST(Bands, ASingerInFrontIsMadeMinorToo) {
  const auto song = [](auto change) {
    const auto pitch = [&](double seconds) {
      constexpr std::array kTune{67, 64, 69, 71, 72, 64, 65, 69};
      const int note = kTune.at(static_cast<std::size_t>(seconds / 0.7) % kTune.size());
      return midi_hz(change(note) + 0.25 * std::sin(34 * seconds));
    };
    const Audio notes = band(change);
    const Audio voice = living_vowel(pitch, 5.6);
    return notes + std::sqrt(power(notes) / power(voice)) * voice;
  };
  const Audio major = song([](int note) { return note; });
  const Audio minor = song(in_minor);
  EXPECT_GT(likeness(render(major, kBand + "scale=minor"), minor), likeness(major, minor) + 9);
}

TEST(Bands, HeldNotesGoOnWithoutADipWhereTheyEnd) {
  // After the band, one voice is held over a soft C3. Both are in key, and the C3 is too low to be
  // one of the voice's harmonics.
  const Audio voice = overtones(partials_of(440, harmonics(1, 10)), 4);
  const Audio input = band(in_minor).between(0, 2.1).then(voice + 0.1 * tones({midi_hz(48)}, 4));
  const Audio output = render(input, "harmonics=1 voices=8");
  for (const auto& [hz, input_db] : {std::pair{midi_hz(48), -20.0}, {440, 0}, {880, -6.02}}) {
    const double held = level_at(output.between(5.5, 6), hz);
    EXPECT_NEAR(held, input_db, 0.5) << hz;
    for (int step = 250; step < 550; ++step)
      ASSERT_NEAR(level_at(output.between(step / 100.0, step / 100.0 + 0.05), hz), held, 0.5)
          << hz << " " << step;
  }
}

TEST(Bands, AndSingersComeOutWholeAtAnyRateWithAnySettings) {
  const Audio singer = living_vowel([](double t) { return 70 * std::exp2(3 * t); }, 1.2);
  const std::array inputs{band(in_minor).between(0, 1.2), singer};
  const std::vector<std::vector<const char*>> choices{
      {"mode=live", "mode=low-latency", "fft-size=256", "mode=quality"},
      {"pitch=0.25", "pitch=1", "pitch=4"},
      {"shift=-300", "shift=0", "shift=0", "shift=3000"},
      {"steps=-24", "steps=0", "steps=24"},
      {"formant-shift=0.5", "formant-shift=1", "formant-shift=2"},
      {"formants=0", "formants=1"},
      {"edges=drop", "edges=clamp", "edges=reflect"},
      {"lookahead=0", "lookahead=200"},
      {"voices=1", "voices=8", "voices=8"}};
  Dice dice(25);
  for (int trial = 0; trial < 60; ++trial) {
    Audio input = inputs.at(dice.below(2));
    input.rate = std::array{16000, 44100, 44100, 96000}.at(dice.below(4));
    std::string settings = "harmonics=1";
    for (const auto& words : choices) settings.append(" ").append(words[dice.below(words.size())]);
    const Audio output = render(input, settings);
    EXPECT_EQ(output.frames(), input.frames()) << settings;
    EXPECT_TRUE(is_finite(output)) << settings;
    EXPECT_LT(db(output, input), 6) << settings << " at " << input.rate;
    // Only `drop` may lose partials.
    if (settings.find("edges=drop") == std::string::npos) {
      EXPECT_GT(db(output, input), -12) << settings << " at " << input.rate;
    }
  }
}

}  // namespace
}  // namespace hpshift::test
