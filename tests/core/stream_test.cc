// SPDX-License-Identifier: GPL-2.0-or-later

#include <cfloat>
#include <set>

#include "allocations.h"
#include "common.h"
#include "settings/parameters.h"
#include "stream/processor.h"
#include "voices.h"

namespace hpshift::test {
namespace {

const std::string kEverything =
    " shift=83 strength=0.95 snap-noise=0.5 formants=0.5 glide=50 pitch=1.1 mix=0.9 band-low=100 "
    "lfo-depth=20 echo-feedback=0.3 echo-time=120 auto-key=true edges=reflect limiter=true "
    "ceiling=-20 ";
const std::array<std::string, 7> kSetups{"shift=83",
                                         "shift=83 mode=live",
                                         kEverything,
                                         kEverything + "mode=live",
                                         "tempo=0.7 pitch=1.2",
                                         "tempo=2.5",
                                         kEverything + "harmonics=1 vibrato=0.5"};

/// Renders mono audio in a stream whose frame counter starts at `first`. The stream is not drained,
/// so the end of the output is silent.
Audio render_from(Frame first, const Audio& input, const Settings& settings) {
  Processor processor(Job::kShift, {kRate, 1}, settings);
  processor.reset(first);
  Audio output = 0 * input;
  const void* const in = input.samples.data();
  void* const out = output.samples.data();
  for (std::size_t done = 0; done + 1024 < input.frames();) {
    const std::size_t frames = processor.frames_wanted();
    processor.write({SampleFormat::kF32, &in, true}, done, frames);
    processor.read({SampleFormat::kF32, &out, true},
                   static_cast<std::size_t>(processor.frames_read() - first),
                   processor.frames_ready());
    done += frames;
  }
  return output;
}

TEST(Stream, AnyPiecesGiveTheSameSamples) {
  const Audio input = music(0.5);
  for (const std::string& settings : kSetups) {
    const Audio whole = render(input, settings);
    // Neither silence nor the untouched input may pass for the same samples.
    EXPECT_GT(db(whole, input), -20) << settings;
    EXPECT_GT(db(whole - input, input), -10) << settings;
    for (const std::size_t piece : {1, 441, 100000})
      EXPECT_TRUE(Renderer(input, settings).feed(input, piece).finish() == whole)
          << settings << piece;
  }
}

TEST(Stream, AResetForgetsEverything) {
  const Audio input = music(0.5);
  for (const std::string& settings : kSetups) {
    Renderer used(input, settings);
    const std::size_t before = used.feed(recording("ambi_choir", 0.83)).output().frames();
    used.effect().reset();
    EXPECT_TRUE(used.feed(input).finish().frames_between(before, SIZE_MAX) ==
                render(input, settings))
        << settings;
  }
}

TEST(Stream, ClipsOfAnyLengthKeepIt) {
  for (const std::size_t frames : {0, 1, 63, 1024, 4095, 4096, 4097}) {
    const Audio input = music(0.1).frames_between(0, frames);
    for (const std::string engine : kEngines)
      EXPECT_TRUE(render(input, engine + "mix=0") == input) << engine << frames;
  }
}

TEST(Stream, ProcessingAllocatesNothing) {
  const Audio input = music(1).then(silence(0.2, 2));
  std::vector<float> output(4 * input.samples.size());
  std::vector<std::string> setups(kSetups.begin(), kSetups.end());
  for (int size = 256; size <= 32768; size *= 2) setups.push_back(word("fft-size", size));
  for (const std::string& settings : setups) {
    const std::size_t at_first = allocations();
    Renderer renderer(input, settings);
    const std::size_t configured = allocations();
    ASSERT_GT(configured, at_first);
    Effect& effect = renderer.effect();
    for (const double pitch : {1.0, 1.5}) {
      effect.set("pitch", pitch);
      ASSERT_EQ(effect.process(input.samples, output).consumed, input.frames());
      effect.finish(output);
      effect.reset();
    }
    EXPECT_EQ(allocations(), configured) << settings;
  }
}

TEST(Stream, BadSamplesCountAsSilence) {
  for (const std::string& settings : kSetups) {
    Audio clean = tones({440}, 0.5);
    std::fill_n(clean.samples.begin() + 9000, 4, 0.0F);
    Audio damaged = clean;
    std::ranges::copy(std::array{NAN, INFINITY, -INFINITY, FLT_MAX},
                      damaged.samples.begin() + 9000);
    EXPECT_TRUE(render(damaged, settings) == render(clean, settings)) << settings;
    std::vector<float> output(2 * clean.frames());
    EXPECT_TRUE(Renderer(clean, settings).effect().process(damaged.samples, output).damaged);
  }
}

TEST(Stream, NothingSubnormalIsLeftWhenTheMusicStops) {
  const Audio input = tones({440}, 0.3, 8000).then(1e-39 * tones({440}, 12, 8000));
  for (const std::string& settings : kSetups) {
    const Audio output = render(input, settings);
    EXPECT_TRUE(std::ranges::none_of(output.samples, [](float x) {
      return std::fpclassify(x) == FP_SUBNORMAL;
    })) << settings;
    EXPECT_LT(peak(output.between(output.seconds() - 0.1, 100)), 1e-14) << settings;
  }
  const volatile float smallest = FLT_MIN;
  EXPECT_GT(smallest / 4, 0) << "the thread was left flushing to zero";
}

TEST(Stream, CountersAndPhasesWorkPastTwoToThe32) {
  const Audio input = tones({440}, 1.5);
  for (const Mode mode : {Mode::kBalanced, Mode::kLive}) {
    for (const Frame first : {(Frame{1} << 32) - 30000, Frame{1} << 42}) {
      Settings settings;
      settings.mode = mode;
      settings.shift_hz = 100;
      const Audio output = render_from(first, input, settings);
      EXPECT_GT(purity(output.steady(), {midi_hz(72)}), 70);
      EXPECT_TRUE(
          output.steady() ==
          render(input, mode == Mode::kLive ? "shift=100 mode=live" : "shift=100").steady());
    }
  }
}

TEST(Stream, AVoiceIsTunedAsExactlyAfterYears) {
  const Audio input = overtones(partials_of(255, harmonics(1, 6)), 2);
  Settings settings;
  settings.harmonics = 1;
  settings.voices = 1;
  const Audio early = render_from(0, input, settings).steady();
  EXPECT_GT(purity(early, partials_of(midi_hz(60), harmonics(1, 6))), 50);
  EXPECT_GT(db(early, render_from(Frame{1} << 43, input, settings).steady() - early), 100);
}

TEST(Stream, NoControlClicks) {
  const Audio input = tones({440}, 2.5);
  // Shifted by 100 Hz, the tone lies at 540 Hz and is snapped to C5. Each change is given with the
  // frequency that comes out after it.
  const double c5 = midi_hz(72);
  const std::vector<std::pair<const char*, double>> changes{
      {"shift=-150", midi_hz(62)},
      {"strength=0", 540},
      {"strength=0.5", std::sqrt(540 * c5)},
      {"root=F#", midi_hz(73)},
      {"scale=whole-tone", c5},
      {"mix=0", 440},
      {"pitch=1.5", midi_hz(79)},
      {"edges=reflect", c5},
      {"transients=0", c5},
      {"snap-noise=0", c5},
      {"formants=1", c5},
      {"glide=300", c5},
      {"tuning=415", midi_hz(74) * 415 / 440},
      {"notes=d", midi_hz(74)},
      {"auto-key=true", c5},
      {"band-low=1000", 440},
      {"band-high=200", 440},
      {"lfo-depth=80 lfo-shape=square", midi_hz(74)},
      {"echo-feedback=0.5", c5},
      {"strength=0 shift=0", 440},
      {"harmonics=1", c5},
      {"ties=up", c5}};
  for (const std::string engine : kEngines) {
    for (const auto& [change, hz] : changes) {
      Renderer renderer(input, engine + "shift=100");
      const Audio output =
          renderer.feed(input.between(0, 1.21)).set(change).feed(input.between(1.21, 9)).finish();
      EXPECT_LT(splatter(output), -70) << engine << change;
      EXPECT_NEAR(strongest_hz(output.between(2.15, 2.35)), hz, 0.5) << engine << change;
    }
  }
}

TEST(Stream, NoPropertyOfEitherElementClicksWhileARealVoiceSounds) {
  // The reader has nothing above 2 kHz, so whatever comes out above 10 kHz is a click.
  const Audio voice = dull_speech(2000).between(0, 2.4);
  for (const std::string start :
       {"tempo=1.25", "tempo=1 pitch=0.8 formants=1", "preset=tune", "preset=stage-tune"}) {
    for (const Parameter& parameter :
         parameters(start.starts_with("tempo") ? Job::kStretch : Job::kShift)) {
      Renderer renderer(voice, start);
      const double before = renderer.effect().get(parameter.name);
      const double end = before < parameter.maximum ? parameter.maximum : parameter.minimum;
      const bool is_wide = parameter.maximum - parameter.minimum > 3;
      // Shifts stay at 60 Hz, since a large one would move the voice itself above 10 kHz.
      const bool shifts =
          parameter.name == std::string("shift") || parameter.name == std::string("lfo-depth");
      const double other =
          shifts ? 60 : parameter.nearest_usable(std::lerp(before, end, is_wide ? 0.1 : 0.6));
      for (int step = 0; step < 6; ++step) {
        renderer.feed(voice.between(0.4 * step, 0.4 * step + 0.4));
        renderer.effect().set(parameter.name, step % 2 == 0 ? other : before);
      }
      const Audio treble = high_pass(renderer.finish(), 10000);
      EXPECT_LT(20 * std::log10(peak(treble.between(0.1, treble.seconds() - 0.1)) / peak(voice)),
                -55)
          << start << word(parameter.name, other);
    }
  }
}

TEST(Stream, ALookaheadThatKeepsMovingIsFollowedOnceItHoldsStill) {
  const Audio piece = tones({440}, 0.02);
  Renderer renderer(piece, "harmonics=1 voices=1");
  std::set<std::size_t> latencies;
  for (int ms = 0; ms <= 200; ++ms) {
    renderer.set(word("lookahead", ms)).feed(piece);
    latencies.insert(renderer.effect().latency_frames());
  }
  EXPECT_LE(latencies.size(), 2U);
  renderer.feed(tones({440}, 1));
  EXPECT_EQ(renderer.effect().latency_frames(), 4095U + kRate / 5);
  // That much is really held back, less a part of a hop.
  const std::size_t held = 201 * piece.frames() + kRate - renderer.output().frames();
  EXPECT_LE(held, 4095U + kRate / 5);
  EXPECT_GT(held, 4095U + kRate / 5 - 1024);
}

TEST(Stream, TheLastOfTwoQuickChangesOfTheNotesCounts) {
  const auto note = [](int key) {
    return overtones(partials_of(midi_hz(key), harmonics(1, 8)), 2);
  };
  const Audio chord = 0.4 * (note(57) + note(61) + note(64) + note(68));
  for (const std::string engine : kEngines) {
    const auto after = [&](const char* changes) {
      Renderer renderer(chord, engine + "harmonics=1 voices=2 notes=A,C#,E,G#");
      return renderer.feed(chord).set(changes).feed(chord).finish();
    };
    const Audio output = after("notes= notes=A,C,Eb,G");
    EXPECT_TRUE(output == after("notes=A,C,Eb,G")) << engine;
    // The E has gone to E flat, which neither the first notes nor C major would do.
    const Audio late = output.between(3, 3.6);
    EXPECT_GT(level_at(late, midi_hz(63)), level_at(late, midi_hz(64)) + 10) << engine;
  }
}

TEST(Stream, ChangesOfFramingLoseNoFrameAndDoNotClick) {
  const Audio input = tones({440}, 3);
  const std::vector<std::pair<std::string, std::string>> changes{
      {"", "mode=live"},
      {"mode=live", "mode=quality"},
      {"mode=quality", "mode=low-latency"},
      {"", "fft-size=512"},
      {"", "overlap=8"},
      {"", "window=blackman"}};
  for (const auto& [from, to] : changes) {
    const auto run = [&, from = from, to = to](const std::string& settings) {
      return Renderer(input, settings + from)
          .feed(input.between(0, 1.21))
          .set(to)
          .feed(input.between(1.21, 9))
          .finish();
    };
    const Audio output = run("shift=100 ");
    EXPECT_LT(splatter(output), -70) << to;
    EXPECT_GT(purity(output.between(2, 2.6), {midi_hz(72)}), 50) << to;
    for (int step = 20; step < 50; ++step)
      EXPECT_GT(db(output.between(0.04 * step, 0.04 * step + 0.04), input), -1.5) << to;
    EXPECT_GT(db(input, run("strength=0 ") - input), 100) << to;
  }
}

TEST(Library, SettingAllocatesOnlyForWhatTheHeaderLists) {
  const std::set<std::string> listed{"mode",   "fft-size",  "overlap",
                                     "window", "lookahead", "echo-feedback"};
  const Audio input = music(0.1);
  for (const Job job : {Job::kShift, Job::kStretch}) {
    Renderer renderer(input, job == Job::kShift ? "" : "tempo=1");
    renderer.feed(input).set("mode=low-latency");
    for (const Parameter& parameter : parameters(job)) {
      if (listed.contains(parameter.name)) continue;
      renderer.feed(input);
      const std::size_t before = allocations();
      renderer.effect().set(parameter.name, parameter.maximum);
      EXPECT_EQ(allocations(), before) << parameter.name;
    }
  }
}

TEST(Library, RefusesWhatItCannotUseAndKeepsTheOldValue) {
  EXPECT_THROW(Effect(Effect::Kind::kShift, 7999, 1), std::invalid_argument);
  EXPECT_THROW(Effect(Effect::Kind::kShift, 44100, 65), std::invalid_argument);
  Renderer renderer(tones({}), "shift=100 root=Db");
  for (const char* bad : {"shift=1e9", "shift=nan", "shift=1,5", "fft-size=3000", "overlap=3",
                          "root=H", "tempo=2", "notes=q", "scale=2.5"}) {
    EXPECT_THROW(renderer.set(bad), std::invalid_argument) << bad;
  }
  EXPECT_THROW(renderer.effect().set("notes", 1), std::invalid_argument);
  EXPECT_THROW(Renderer(tones({}), "tempo=1 mode=live"), std::invalid_argument);
  EXPECT_GT(purity(renderer.feed(tones({450})).finish().steady(), {midi_hz(73)}), 85);
}

}  // namespace
}  // namespace hpshift::test
