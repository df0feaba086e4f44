// SPDX-License-Identifier: GPL-2.0-or-later

// What the library has beyond the samples: words, listings, findings, callbacks, and its interface
// for C.
#include <thread>

#include "allocations.h"
#include "common.h"
#include "voices.h"

namespace hpshift::test {
namespace {

Effect with(const std::string& words) {
  return std::move(Renderer(silence(0), words).effect());
}

TEST(Words, AKeyIsReadAsMusiciansWriteIt) {
  for (const auto& [text, key] : {std::pair{"Am", "A minor"},
                                  {"AM", "A major"},
                                  {"eb", "D# major"},
                                  {"Bbm", "A# minor"},
                                  {"bb", "A# major"},
                                  {"Cb", "B major"},
                                  {" F# dorian", "F# dorian"},
                                  {"G♭ Maj", "F# major"},
                                  {"A blues", "A blues"},
                                  {"e flat harmonic minor", "D# harmonic-minor"},
                                  {"C-sharp-min", "C# minor"},
                                  {"auto", "auto"}}) {
    Effect effect = with("key=auto key=Glydian");
    effect.set("key", text);
    EXPECT_EQ(effect.get_text("key"), key) << text;
  }
  Effect effect = with("key=Dm");
  for (const char* text : {"", "H", "Amen", "A minor blues", "#", "C##"})
    EXPECT_THROW(effect.set("key", text), std::invalid_argument) << text;
  EXPECT_EQ(effect.get_text("key"), "D minor");
  EXPECT_EQ(with("preset=minor key=E").get_text("key"), "E minor");
}

TEST(Words, SemitonesSnapNothingUnlessAnotherWordIsAboutNotes) {
  for (const auto& [words, hz] : {std::pair{"semitones=1", 466.16},
                                  {"mode=live semitones=-12", 220.0},
                                  {"tempo=1.5 semitones=+7", 659.26},
                                  {"semitones=2.6 key=C", 523.25},
                                  {"scale=major semitones=2.6", 523.25},
                                  {"strength=0 semitones=2.6 key=C", 511.30}})
    EXPECT_NEAR(strongest_hz(render(tones({440}, 3), words).steady()), hz, 0.1) << words;
  EXPECT_EQ(with("semitones=-5").get("semitones"), -5);
  EXPECT_EQ(with("pitch=4").get("semitones"), 24);
  EXPECT_THROW(with("semitones=25"), std::invalid_argument);
}

TEST(Words, APresetSoundsAsItsSettingsDoAndTakesBackWhatTheLastOneLent) {
  const Audio input = singer({226, 270}, 0.4);
  EXPECT_EQ(render(input, "preset=voice-deep preset=harmony preset=hard-tune"),
            render(input, "mode=low-latency snap-noise=0 harmonics=1 voices=1"));
  EXPECT_EQ(with("preset=harmony steps=-3 preset=tune").get("steps"), -3);
  EXPECT_THROW(with("preset=tuned"), std::invalid_argument);
  EXPECT_THROW(with("tempo=1 preset=tune"), std::invalid_argument);
}

TEST(Listing, EverySettingStartsAsListedAndIsReadBackAsItWasSet) {
  Dice dice(39);
  for (const Effect::Kind kind : {Effect::Kind::kShift, Effect::Kind::kStretch}) {
    Effect effect(kind, 8000, 1);
    for (const hpshift_setting& setting : Effect::settings(kind)) {
      if (setting.type == HPSHIFT_TEXT) continue;
      SCOPED_TRACE(setting.name);
      EXPECT_EQ(effect.get(setting.name), setting.initial);
      EXPECT_THROW(effect.set(setting.name, setting.maximum + 1), std::invalid_argument);
      std::vector<double> values{setting.minimum, setting.maximum};
      if (setting.type == HPSHIFT_NUMBER) values.push_back(dice.between(values[0], values[1]));
      for (const hpshift_choice& choice : std::span(setting.choices, setting.choice_count))
        values.push_back(choice.value);
      for (const double value : values) {
        effect.set(setting.name, value);
        const std::string text = effect.get_text(setting.name);
        effect.set(setting.name, setting.initial);
        effect.set(setting.name, text);
        EXPECT_EQ(effect.get(setting.name), value) << text;
      }
    }
  }
  EXPECT_EQ(with("notes=C,Eb").get_text("notes"), "C,Eb");
  EXPECT_EQ(with("root=Db").get_text("root"), "c-sharp");
  const hpshift_setting& root = Effect::settings(Effect::Kind::kShift)[3];
  ASSERT_EQ(root.choice_count, 12);
  EXPECT_STREQ(root.choices[6].name, "F#");
}

TEST(Findings, GiveTheVoiceBeforeAndAfter) {
  const Audio voice = living_vowel([](double) { return 226; }, 0.8);
  for (const auto& [words, after_hz] : {std::pair{"preset=hard-tune", 220},
                                        {"preset=stage-tune key=Bb notes=Bb", 233},
                                        {"preset=tune strength=0", 226},
                                        {"preset=stage-tune strength=0", 226}}) {
    Renderer renderer(voice, words);
    EXPECT_EQ(renderer.effect().findings().input_hz, 0);
    const hpshift_findings found = renderer.feed(voice).effect().findings();
    EXPECT_NEAR(found.input_hz, 226, 2) << words;
    EXPECT_NEAR(found.output_hz, after_hz, 2) << words;
    EXPECT_EQ(renderer.feed(silence(0.5)).effect().findings().input_hz, 0) << words;
  }
}

TEST(Findings, GiveTheKeyThatIsHeard) {
  const auto note = [](int key) { return overtones(partials_of(midi_hz(key), {1, 2, 3, 4}), 1); };
  Renderer renderer(note(0), "key=auto");
  EXPECT_EQ(renderer.effect().findings().confidence, 0);
  for (const int root : {52, 57, 59, 52})
    renderer.feed(note(root) + note(root + 4) + note(root + 7));
  const hpshift_findings found = renderer.effect().findings();
  EXPECT_EQ(found.root, 4);
  EXPECT_EQ(found.scale, 0);
  EXPECT_GT(found.confidence, 0);
}

TEST(Callback, GivesTheSamplesOfAStreamAfterTheLatency) {
  const Audio stereo = music(0.5);
  const Audio input = interleave({stereo.channel(0), stereo.channel(1), noise(0.5, 1)});
  for (const char* words : {"preset=stage limiter=true", "preset=tune lookahead=300", "shift=83"}) {
    const Audio wanted = render(input, words);
    Renderer renderer(input, words);
    const std::size_t delay = renderer.effect().latency_frames();
    for (const std::size_t block_frames : {1, 333, 100000}) {
      const std::size_t first = renderer.output().frames() + delay;
      renderer.run(input.then(silence(0.5, 3)), block_frames);
      EXPECT_EQ(renderer.effect().latency_frames(), delay);
      EXPECT_TRUE(renderer.output().frames_between(first, first + input.frames()) == wanted)
          << words << ' ' << block_frames;
      renderer.effect().reset();
    }
  }
}

TEST(Callback, ALongerDelayThanEverBeforeComesWithoutAClick) {
  const Audio input = tones({440}, 3.5);
  Renderer renderer(input, "mode=live");
  renderer.run(input.between(0, 1), 256).set("mode=balanced lookahead=500");
  const Audio output = renderer.run(input.between(1, 3.5), 256).output();
  EXPECT_EQ(renderer.effect().latency_frames(), 4095 + kRate / 2);
  EXPECT_LT(splatter(output), -60);
  EXPECT_NEAR(level_at(output.between(2.5, 3.5), 440), 0, 0.1);
}

TEST(Callback, TheOtherCallStartsANewStream) {
  const Audio input = music(0.3);
  Renderer renderer(input, "shift=83");
  const Audio output = renderer.run(input, 100).feed(input).finish();
  EXPECT_TRUE(output.frames_between(input.frames(), output.frames()) == render(input, "shift=83"));
}

TEST(Callback, ABackingAndItsHarmonyAllocateNothing) {
  Effect effect(Effect::Kind::kShift, kRate, 1);
  effect.set("preset", "hard-tune");
  effect.open_backing(8000, 1);
  Audio voice = singer({220, 250, 300}, 0.4);
  const Audio band = chord({48, 52, 55}, 4).then(chord({50, 54, 57}, 4));
  const std::size_t before = allocations();
  for (float* row = voice.samples.data(); row + 4000 < &voice.samples.back(); row += 4000) {
    effect.set("harmony", (row - voice.samples.data()) % 8000 == 0 ? "2,4,-3,-7" : "midi");
    effect.backing(band.samples);
    effect.run(&row, &row, 4000);
  }
  EXPECT_EQ(allocations(), before);
}

TEST(Callback, OncePreparedItAllocatesForNoPreset) {
  Effect effect(Effect::Kind::kShift, 8000, 1);
  effect.prepare();
  Audio audio = noise(8, 1);
  const std::span<const hpshift_choice> presets = Effect::presets();
  Dice dice(2);
  const std::size_t before = allocations();
  for (float* row = audio.samples.data(); row + 3000 < &audio.samples.back();) {
    effect.set("preset", presets[dice.below(presets.size())].nick);
    effect.set("key", "F# dorian");
    effect.set("semitones", "-0.5");
    const std::size_t frames = dice.below(3000);
    effect.run(&row, &row, frames);
    EXPECT_GE(effect.findings().input_hz, 0);
    row += frames;
  }
  EXPECT_EQ(allocations(), before);
}

class CFace : public testing::Test {
 protected:
  CFace() { EXPECT_EQ(hpshift_new(HPSHIFT_SHIFT, kRate, 2, &effect), HPSHIFT_OK); }
  ~CFace() override { hpshift_free(effect); }

  static void expect_refusal(int status, const char* cause) {
    EXPECT_EQ(status, HPSHIFT_INVALID) << cause;
    EXPECT_PRED_FORMAT2(testing::IsSubstring, cause, hpshift_error());
  }

  hpshift_effect* effect = nullptr;
};

TEST_F(CFace, GivesTheSamplesOfTheClass) {
  const Audio input = music(0.5);
  Audio output = input;
  const std::array<unsigned char, 3> key_down{0x90, 69, 90};
  hpshift_progress progress{};
  std::size_t rest = 0;
  ASSERT_EQ(hpshift_set(effect, "shift", 83) | hpshift_set_text(effect, "mode", "quality") |
                hpshift_midi(effect, key_down.data(), key_down.size()),
            HPSHIFT_OK);
  hpshift_process(effect, input.samples.data(), input.frames(), output.samples.data(),
                  output.frames(), &progress);
  hpshift_finish(effect, &output.samples[2 * progress.produced],
                 output.frames() - progress.produced, &rest);
  EXPECT_EQ(progress.consumed, input.frames());
  EXPECT_EQ(progress.produced + rest, input.frames());
  Renderer renderer(input, "shift=83 mode=quality");
  renderer.effect().midi(key_down);
  EXPECT_TRUE(output == renderer.feed(input).finish());

  const char* text = nullptr;
  double value = 0;
  hpshift_get_text(effect, "mode", &text);
  hpshift_get(effect, "shift", &value);
  hpshift_get_latency(effect, &rest);
  EXPECT_STREQ(text, "quality");
  EXPECT_EQ(value, 83);
  EXPECT_EQ(rest, 8191);
}

TEST_F(CFace, NamesTheCauseOfEveryFailureOnItsOwnThread) {
  hpshift_effect* other = nullptr;
  double value = 0;
  std::array<float, 4> samples{};
  const std::array<float*, 2> rows{samples.data(), nullptr};
  expect_refusal(hpshift_new(HPSHIFT_SHIFT, 7999, 1, &other), "7999 Hz");
  expect_refusal(hpshift_new(2, kRate, 1, &other), "kind");
  expect_refusal(hpshift_new(HPSHIFT_SHIFT, kRate, 1, nullptr), "NULL");
  EXPECT_EQ(other, nullptr);
  expect_refusal(hpshift_set(effect, "strength", NAN), "from 0 to 1");
  expect_refusal(hpshift_set(effect, nullptr, 1), "name is NULL");
  expect_refusal(hpshift_set_text(effect, "scala-file", "/nowhere.scl"), "/nowhere.scl");
  expect_refusal(hpshift_set_text(nullptr, "key", "Am"), "effect is NULL");
  expect_refusal(hpshift_get(effect, "tempo", &value), "tempo");
  expect_refusal(hpshift_run(effect, rows.data(), rows.data(), 4), "NULL");
  hpshift_progress progress{};
  expect_refusal(hpshift_process(effect, nullptr, 1, samples.data(), 1, &progress), "NULL");
  expect_refusal(hpshift_process(nullptr, nullptr, 0, nullptr, 0, &progress), "effect is NULL");

  ASSERT_EQ(hpshift_new(HPSHIFT_STRETCH, kRate, 1, &other), HPSHIFT_OK);
  expect_refusal(hpshift_run(other, rows.data(), rows.data(), 4), "stretch");
  hpshift_free(other);
  std::thread([] { EXPECT_STREQ(hpshift_error(), ""); }).join();
}

TEST(CLists, EndWithNull) {
  EXPECT_STREQ(hpshift_setting_at(HPSHIFT_STRETCH, 0)->name, "tempo");
  EXPECT_STREQ(hpshift_setting_at(HPSHIFT_STRETCH, 6)->unit, "dB");
  EXPECT_EQ(hpshift_setting_at(HPSHIFT_STRETCH, Effect::settings(Effect::Kind::kStretch).size()),
            nullptr);
  EXPECT_EQ(hpshift_setting_at(-1, 0), nullptr);
  EXPECT_STREQ(hpshift_preset_at(0)->nick, "chorus");
  EXPECT_EQ(hpshift_preset_at(SIZE_MAX), nullptr);
}

}  // namespace
}  // namespace hpshift::test
