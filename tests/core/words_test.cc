// SPDX-License-Identifier: GPL-2.0-or-later

// How words become settings, and what `to` and `key=auto` do on a stream.
#include "settings/words.h"

#include <sstream>

#include "allocations.h"
#include "common.h"
#include "settings/stored_presets.h"

namespace hpshift::test {
namespace {

Words& say(Words& words, const std::string& line) {
  std::istringstream stream(line);
  for (std::string word; stream >> word;)
    words.set(word.substr(0, word.find('=')), word.substr(word.find('=') + 1));
  return words;
}

/// Sets the words of `line` as one line, as before an element starts, and then those of `later` one
/// by one, as while it plays.
Words words_in(const std::string& line, const std::string& later = "") {
  Words words(Job::kShift);
  say(words, line).end_line();
  return say(words, later);
}

std::string refusal_of(const std::string& line) {
  try {
    words_in(line);
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "";
}

TEST(Line, EachStandsForThesePlainSettingsInAnyOrder) {
  const std::string tune = " glide=40 snap-noise=0 harmonics=1 vibrato=0.8 voices=1";
  const std::string rekey = " mode=quality snap-noise=0 harmonics=1 vibrato=1 voices=8";
  const auto up = [](double semitones) { return word("pitch", std::exp2(semitones / 12)); };
  for (const auto& [line, plain] : std::vector<std::pair<std::string, std::string>>{
           {"preset=tune key=Am", "root=A scale=minor" + tune},
           {"preset=tune auto-key=true", "auto-key=true" + tune},
           {"preset=metallic mode=live shift=20", "shift=20 strength=0 mode=live"},
           {"scale=minor key=E", "root=E scale=minor"},
           {"root=D key=Am", "root=D scale=minor"},
           {"preset=minor key=E", "root=E scale=minor ties=down" + rekey},
           {"semitones=12 mix=0.5", "pitch=2 strength=0 mix=0.5"},
           {"semitones=-12 key=D", "pitch=0.5 root=D"},
           {"key=E to=A", "root=A strength=0" + up(5)},
           {"key=Cm to=F#", "root=F# scale=minor strength=0" + up(-6)},
           {"key=Em to=Dm", "root=D scale=minor strength=0" + up(-2)},
           {"key=E to=Am", "root=A scale=minor ties=down" + rekey + up(5)},
           {"key=Em to=Emaj voices=3", "root=E ties=up" + rekey + " voices=3"},
           {"key=E to=Am preset=tune", "root=A scale=minor ties=down" + tune + up(5)}}) {
    std::istringstream stream(line);
    std::vector<std::string> order{std::istream_iterator<std::string>(stream), {}};
    std::ranges::sort(order);
    do {
      Words words(Job::kShift);
      for (const std::string& each : order) say(words, each);
      for (const Parameter& each : parameters(Job::kShift))
        EXPECT_NEAR(words.get(each.name), words_in(plain).get(each.name), 1e-12)
            << line << ": " << each.name;
    } while (std::next_permutation(order.begin(), order.end()));
  }
}

TEST(Line, ReachesTheSound) {
  // The tone lies 20 cents above A4, which is note 69.
  for (const auto& [line, note] : {std::pair{"key=Am", 69.0},
                                   {"key=F#", 70},
                                   {"key=F# key=D", 69},
                                   {"scale=minor key=Ab", 70},
                                   {"semitones=2", 71.2},
                                   {"semitones=1 key=C", 71},
                                   {"key=E to=A", 74.2},
                                   {"key=Cm to=F#", 63.2},
                                   {"shift=0 preset=metallic", 69.2}}) {
    const Audio output = render(tones({midi_hz(69.2)}, 1.4), line);
    EXPECT_NEAR(cents(strongest_hz(output.steady()), midi_hz(note)), 0, 0.5) << line;
  }
}

TEST(Line, ALaterKeyReplacesTheWholeOfAnEarlierOne) {
  EXPECT_EQ(words_in("key=Am key=E").get_text("key"), "E major");
  EXPECT_EQ(words_in("key=auto key=E").get_text("key"), "E major");
  EXPECT_EQ(words_in("key=Adorian key=E preset=minor").get_text("key"), "E minor");
  EXPECT_EQ(words_in("key=Am", "key=E").get_text("key"), "E major");
}

TEST(Line, OnceItHasEndedEachWordReplacesWhatItStandsFor) {
  EXPECT_EQ(words_in("shift=20", "preset=metallic").get("shift"), 150);
  EXPECT_EQ(words_in("root=D scale=blues auto-key=true", "key=Am").get_text("key"), "A minor");
  EXPECT_EQ(words_in("semitones=2 scale=blues", "key=C to=Fm").get_text("key"), "F minor");
  EXPECT_EQ(words_in("key=C to=D", "key=E").get("semitones"), -2);
  const Words words = words_in("key=C to=D", "semitones=-1");
  EXPECT_EQ(words.get("semitones"), -1);
  EXPECT_EQ(words.get_text("to"), "");
}

TEST(Line, SpellingsAreThoseOfPipelinesInAnyCase) {
  EXPECT_TRUE(
      words_in("limiter=YES mode=Live snap_noise=1/4 root=DB fft-size=0x400 auto-key=f")
          .settings() ==
      words_in("limiter=true mode=live snap-noise=0.25 root=c-sharp fft-size=1024").settings());
}

TEST(Line, AnErrorSuggestsOnlyWhatCanBeTyped) {
  for (const auto& [line, ending] : {std::pair{"shift=1,5", "; write shift=1.5"},
                                     {"mix=50%", "; write mix=0.5"},
                                     {"steps=2,4", "a whole number from -24 to 24"},
                                     {"steps=2.4", "a whole number from -24 to 24"},
                                     {"mix=500%", "from 0 to 1"},
                                     {"fft-size=3000", "a power of two from 256 to 32768"},
                                     {"transpose=2", "did you mean semitones?"},
                                     {"speed=2", "(see hpshift --list)"},
                                     {"preset=tun", "did you mean tune?"},
                                     {"to=A semitones=2", "does not go with semitones or pitch"},
                                     {"pitch=2 to=A", "does not go with semitones or pitch"}})
    EXPECT_TRUE(refusal_of(line).ends_with(ending)) << line << ": " << refusal_of(line);
}

TEST(Presets, TheBuiltInOnesUndoEachOtherButForWhatTheyLeaveAlone) {
  for (const Preset& first : built_in_presets()) {
    for (const Preset& second : built_in_presets()) {
      const Words both = words_in("preset=" + first.name, "preset=" + second.name);
      const Words alone = words_in("preset=" + second.name);
      for (const Parameter& each : parameters(Job::kShift)) {
        if (!each.has(Parameter::kSetByPresets) && !each.has(Parameter::kResetByNextPreset))
          continue;
        EXPECT_EQ(both.get(each.name), alone.get(each.name)) << first.name << ' ' << second.name;
      }
    }
  }
}

TEST(Presets, AnyTextComesBackFromBeingStored) {
  Dice dice(7);
  const TuningParameter* scala = find_tuning(Job::kShift, "scala-file");
  for (int trial = 0; trial < 200; ++trial) {
    std::string path = "/nowhere/";
    for (std::size_t n = dice.below(12); n > 0; --n) path += static_cast<char>(1 + dice.below(255));
    const PresetEntries entries = entries_of({.name = "p", .tunings = {{scala, path, nullptr}}});
    EXPECT_TRUE(std::ranges::all_of(entries.at("_meta/scala-file"),
                                    [](char c) { return c >= ' ' && c <= '~'; }));
    EXPECT_EQ(StoredPreset(Job::kShift, "p", entries).unusable_texts.at("scala-file"), path);
  }
}

/// The chords I, IV, V and I on the MIDI note `root`, a second each, played `times` over. `third`
/// is 4 semitones for major chords, and 3 for minor ones.
Audio cadences_on(int root, int third, int times) {
  Audio audio = silence(0);
  for (int i = 0; i < 4 * times; ++i) {
    const int bass = root + std::array{0, 5, 7, 0}[i % 4];
    audio = audio.then(2 * tones({midi_hz(bass)}, 1) +
                       tones({midi_hz(bass + third), midi_hz(bass + 7)}, 1));
  }
  return audio;
}

/// The power of these MIDI notes over that of all else, in dB, in the middle of the chord that
/// begins at this second.
double purity_of_chord(const Audio& output, int second, const std::vector<int>& notes) {
  std::vector<double> hz(notes.size());
  std::ranges::transform(notes, hz.begin(), midi_hz);
  return purity(output.between(second + 0.3, second + 0.7), hz);
}

TEST(To, AStreamWaitsForItsKeyAndKeepsTheIntervalThroughAModulation) {
  const Audio input = cadences_on(64, 4, 3).then(cadences_on(60, 4, 8));
  for (const char* words : {"to=G", "to=G mode=live"}) {
    const Audio output = render(input, words);
    EXPECT_GT(purity_of_chord(output, 0, {64, 68, 71}), 25) << words;
    EXPECT_GT(purity_of_chord(output, 11, {67, 71, 74}), 20) << words;
    EXPECT_GT(purity_of_chord(output, 43, {63, 67, 70}), 20) << words;
  }
}

TEST(To, TheModeChangesOnlyIfTheKeyThatIsHeardHasTheOther) {
  EXPECT_GT(purity_of_chord(render(cadences_on(64, 4, 3), "to=Am"), 11, {69, 72, 76}), 20);
  // These chords are minor already, so they are only transposed, and stay 30 cents sharp.
  const Audio sharp = render(cadences_on(64, 3, 3), "semitones=0.3");
  EXPECT_NEAR(cents(strongest_hz(render(sharp, "to=Am").between(11.3, 11.7)), midi_hz(69)), 30, 3);
}

TEST(To, TheResultDoesNotDependOnThePiecesAndAllocatesNothing) {
  const Audio input = cadences_on(64, 4, 3);
  const Audio output = Renderer(input, "to=Am").feed(input, 333).finish();
  Effect effect(Effect::Kind::kShift, kRate, 1);
  effect.set("to", "Am");
  Audio again = input;
  const std::size_t before = allocations();
  const std::size_t produced = effect.process(input.samples, again.samples).produced;
  effect.finish(std::span(again.samples).subspan(produced));
  EXPECT_EQ(allocations(), before);
  EXPECT_TRUE(again == output);
  EXPECT_GT(purity_of_chord(again, 11, {69, 72, 76}), 20);
}

TEST(KeyAuto, OnAStreamTheKeyMovesWithThePitchAndKeepsAPresetsScale) {
  const Audio input = cadences_on(64, 4, 3);
  EXPECT_TRUE(render(input, "key=auto shift=20") == render(input, "auto-key=true shift=20"));
  EXPECT_GT(purity_of_chord(render(input, "key=auto semitones=1"), 11, {65, 69, 72}), 20);
  // The shift puts each note off pitch, and only F major brings the B flat of this chord back.
  EXPECT_GT(purity_of_chord(render(input, "key=auto semitones=1 shift=6"), 9, {70, 74, 77}), 20);
  EXPECT_GT(purity_of_chord(render(input, "key=auto preset=minor"), 11, {64, 67, 71}), 20);
}

}  // namespace
}  // namespace hpshift::test
