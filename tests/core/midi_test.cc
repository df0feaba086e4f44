// SPDX-License-Identifier: GPL-2.0-or-later

#include "allocations.h"
#include "common.h"
#include "midi/midi_queue.h"
#include "voices.h"

namespace hpshift::test {
namespace {

using Bytes = std::vector<std::uint8_t>;
using Numbers = std::vector<double>;

/// The MIDI notes that sound after these messages, with any bend. Channel 0 is all but the drums.
Numbers held_after(const std::vector<Bytes>& messages, unsigned channel = 0) {
  Keyboard keyboard;
  for (const Bytes& bytes : messages) {
    if (const auto message = MidiMessage::read(bytes)) keyboard.receive(*message);
  }
  Numbers notes;
  keyboard.for_each_note(channel, [&](double note) { notes.push_back(note); });
  return notes;
}

/// Renders the input after these messages have been sent.
Audio played(const Audio& input, const std::string& settings, const std::vector<Bytes>& messages) {
  Renderer renderer(input, settings);
  for (const Bytes& message : messages) renderer.effect().midi(message);
  return renderer.feed(input).finish();
}

TEST(Midi, NotesAreHeldUntilTheyAreLetGoOnTheirChannel) {
  EXPECT_EQ(held_after({{0x90, 60, 1}, {0x90, 64, 9}, {0x80, 60, 9}}), Numbers{64});
  EXPECT_EQ(held_after({{0x90, 60, 1}, {0x90, 60, 0}}), Numbers{});
  EXPECT_EQ(held_after({{0x90, 60, 1}, {0x81, 60, 0}}), Numbers{60});
  EXPECT_EQ(held_after({{0x90, 60, 1}, {0x9F, 62, 1}, {0xB0, 123, 0}}), Numbers{62});
}

TEST(Midi, ThePedalHoldsWhatWasDownWhileItWas) {
  std::vector<Bytes> messages{{0x90, 50, 9}, {0x80, 50, 0}, {0x90, 60, 9}, {0xB0, 64, 64},
                              {0x80, 60, 0}, {0x80, 55, 0}, {0x90, 67, 9}};
  EXPECT_EQ(held_after(messages), (Numbers{60, 67}));
  messages.push_back({0xB0, 64, 63});
  EXPECT_EQ(held_after(messages), Numbers{67});
}

TEST(Midi, ABendReachesTwoSemitonesOnItsChannel) {
  EXPECT_EQ(held_after({{0x90, 60, 9}, {0x91, 70, 9}, {0xE0, 0, 0}}), (Numbers{58, 70}));
  EXPECT_EQ(held_after({{0xE3, 0, 0x50}, {0x93, 60, 9}}), Numbers{60.5});
}

TEST(Midi, SostenutoHoldsOnlyWhatWasDownWhenItWentDown) {
  std::vector<Bytes> messages{{0x90, 48, 9}, {0xB0, 66, 127}, {0x80, 48, 0},
                              {0x90, 60, 9}, {0xB0, 66, 100}, {0x80, 60, 0}};
  EXPECT_EQ(held_after(messages), Numbers{48});
  messages.push_back({0xB0, 66, 0});
  EXPECT_EQ(held_after(messages), Numbers{});
}

TEST(Midi, ModeMessagesEndTheNotesButOnlyAllSoundOffOverrulesThePedal) {
  for (const std::uint8_t number : {120, 123, 124, 125, 126, 127}) {
    EXPECT_EQ(held_after({{0x90, 60, 9}, {0x91, 62, 9}, {0xB0, number, 0}}), Numbers{62});
    EXPECT_EQ(held_after({{0xB0, 64, 127}, {0x90, 60, 9}, {0xB0, number, 0}}),
              number == 120 ? Numbers{} : Numbers{60});
  }
  EXPECT_EQ(held_after({{0x90, 60, 9}, {0xB0, 122, 0}}), Numbers{60});
}

TEST(Midi, ResetAllControllersLiftsThePedalAndCentresTheBendButKeepsItsRange) {
  std::vector<Bytes> messages{{0xB0, 101, 0},  {0xB0, 100, 0}, {0xB0, 6, 12},
                              {0xB0, 64, 127}, {0x90, 50, 9},  {0x80, 50, 0},
                              {0x90, 60, 9},   {0xE0, 0, 96},  {0xB0, 121, 0}};
  EXPECT_EQ(held_after(messages), Numbers{60});
  messages.insert(messages.end(), {{0xB0, 6, 1}, {0xE0, 0, 0}});
  EXPECT_EQ(held_after(messages), Numbers{48});
  messages.insert(messages.end(), {{0xFF}, {0xE0, 0, 0}, {0x90, 70, 9}});
  EXPECT_EQ(held_after(messages), Numbers{68});
}

TEST(Midi, RegisteredParametersSetTheBendRangeAndTheTuning) {
  const auto note_after = [](std::uint8_t parameter, std::vector<Bytes> data) {
    data.insert(data.begin(), {{0x90, 60, 9}, {0xB0, 101, 0}, {0xB0, 100, parameter}});
    return held_after(data).at(0);
  };
  EXPECT_EQ(note_after(0, {{0xB0, 6, 7}, {0xB0, 38, 50}, {0xE0, 0, 0}}), 52.5);
  EXPECT_DOUBLE_EQ(note_after(0, {{0xB0, 97, 0}, {0xE0, 0, 0}}), 58.01);
  EXPECT_EQ(note_after(1, {{0xB0, 6, 48}}), 59.75);
  EXPECT_EQ(note_after(2, {{0xB0, 6, 69}, {0xB0, 38, 99}, {0xB0, 96, 0}}), 66);
  EXPECT_EQ(note_after(2, {{0xB0, 99, 0}, {0xB0, 98, 2}, {0xB0, 6, 69}}), 60);
  EXPECT_EQ(note_after(5, {{0xB0, 6, 69}}), 60);
}

TEST(Midi, PedalsBendsAndTuningReachTheSound) {
  const Bytes a4_down{0x90, 69, 9};
  const Bytes a4_up{0x80, 69, 0};
  // With no note held, the tone goes to the B of C major, which is note 71.
  const std::vector<std::tuple<const char*, std::vector<Bytes>, double>> cases{
      {"let go", {a4_down, a4_up}, 71},
      {"sustain", {a4_down, {0xB0, 64, 127}, a4_up}, 69},
      {"sustain lifted", {a4_down, {0xB0, 64, 127}, a4_up, {0xB0, 64, 0}}, 71},
      {"sostenuto", {a4_down, {0xB0, 66, 127}, a4_up, {0x90, 72, 9}, {0x80, 72, 0}}, 69},
      {"all notes off", {a4_down, {0xB0, 123, 0}}, 71},
      {"bend", {a4_down, {0xE0, 0, 0x50}}, 69.5},
      {"bend range", {a4_down, {0xB0, 101, 0}, {0xB0, 100, 0}, {0xB0, 6, 3}, {0xE0, 0, 0}}, 66},
      {"fine tuning", {a4_down, {0xB0, 101, 0}, {0xB0, 100, 1}, {0xB0, 6, 48}}, 68.75}};
  for (const std::string engine : kEngines) {
    for (const auto& [name, messages, note] : cases) {
      const Audio output = played(tones({490}, 1.4), engine, messages);
      EXPECT_NEAR(strongest_hz(output.steady()), midi_hz(note), 0.1) << engine << name;
    }
  }
}

TEST(Midi, OneChannelCanBeChosenEvenTheDrums) {
  const std::vector<Bytes> messages{{0x90, 60, 9}, {0x99, 36, 9}, {0x9F, 72, 9}};
  EXPECT_EQ(held_after(messages, 1), Numbers{60});
  EXPECT_EQ(held_after(messages, 10), Numbers{36});
  EXPECT_EQ(held_after(messages, 16), Numbers{72});
  const Audio output = played(tones({490}), "midi-channel=2", {{0x90, 72, 9}, {0x91, 69, 9}});
  EXPECT_NEAR(strongest_hz(output.steady()), 440, 0.1);
}

TEST(Midi, WithIdlePassASingerIsCorrectedOnlyWhileAKeyIsDown) {
  const Audio input = overtones(partials_of(228, harmonics(1, 6)), 3);
  for (const std::string engine : kEngines) {
    Renderer renderer(input, engine + "harmonics=1 midi-idle=pass");
    renderer.feed(input.between(0, 1)).effect().midi(Bytes{0x90, 57, 9});
    renderer.feed(input.between(1, 2)).effect().midi(Bytes{0x80, 57, 0});
    const Audio output = renderer.feed(input.between(2, 3)).finish();
    EXPECT_NEAR(strongest_hz(output.between(0.3, 0.9)), 228, 0.1) << engine;
    EXPECT_NEAR(strongest_hz(output.between(1.3, 1.9)), 220, 0.1) << engine;
    EXPECT_NEAR(strongest_hz(output.between(2.6, 2.95)), 228, 0.1) << engine;
    EXPECT_LT(splatter(output), -50) << engine;
  }
}

TEST(Midi, AMessageWhileFinishingCostsNoAudioAndCountsForTheNextStream) {
  const Audio input = tones({490}, 1.5);
  Renderer renderer(input, "");
  std::vector<float> block(256);
  std::size_t frames = renderer.feed(input).output().frames() + renderer.effect().finish(block);
  renderer.effect().midi(Bytes{0x90, 69, 9});
  while (const std::size_t more = renderer.effect().finish(block)) frames += more;
  EXPECT_EQ(frames, input.frames());
  EXPECT_NEAR(strongest_hz(renderer.feed(input).finish().between(2, 2.5)), 440, 0.1);
}

TEST(Midi, DrumsOtherMessagesAndDamagedOnesAreIgnored) {
  for (const Bytes& message : std::vector<Bytes>{{},
                                                 {0xF9},
                                                 {0x99, 36, 99},
                                                 {0x90, 62},
                                                 {0x90, 200, 9},
                                                 {62, 62, 62},
                                                 {0xA0, 62, 9},
                                                 {0xB0, 7, 0},
                                                 {0xF0, 60, 0, 0xF7}})
    EXPECT_EQ(held_after({{0x90, 60, 9, 0xFF}, message}), Numbers{60});
}

TEST(Midi, AFullQueuePlaysEarlyAndLosesNothing) {
  MidiQueue queue;
  for (std::int64_t i = 0; i < 5000; ++i) {
    const auto note = static_cast<std::int16_t>(i % 128);
    queue.push(i, {.kind = MidiMessage::Kind::kNoteOn, .value = note});
    queue.push(i, {.kind = MidiMessage::Kind::kNoteOff, .value = note});
  }
  EXPECT_TRUE(queue.is_full());
  queue.play_before(5000);
  EXPECT_EQ(queue.keyboard(), Keyboard{});

  // A queue that dropped its oldest or its newest messages would lose one of these two notes.
  queue.push(5000, {.kind = MidiMessage::Kind::kNoteOn, .value = 60});
  for (std::int64_t i = 5000; i < 15000; ++i)
    queue.push(i, {.kind = MidiMessage::Kind::kNoteOff, .value = 0});
  EXPECT_TRUE(queue.is_full());
  queue.push(15000, {.kind = MidiMessage::Kind::kNoteOn, .value = 67});
  queue.play_before(15001);
  Numbers held;
  queue.keyboard().for_each_note(0, [&](double note) { held.push_back(note); });
  EXPECT_EQ(held, (Numbers{60, 67}));
}

TEST(Midi, ToneGoesToTheNearestHeldNoteInTheReferencePitch) {
  Dice dice(17);
  for (int round = 0; round < 12; ++round) {
    const double hz = dice.frequency(200, 3000);
    const std::vector<int> chord{round, (round + 3) % 12, (round + 8) % 12};
    const double wanted = nearest_note(hz * 440 / 432, chord) * 432 / 440;
    if (nearest_note(hz * 1.03, chord) != nearest_note(hz, chord)) continue;
    std::vector<Bytes> messages;
    messages.reserve(chord.size());
    for (const int note : chord)
      messages.push_back({0x90, static_cast<std::uint8_t>(48 + note), 9});
    for (const std::string engine : kEngines) {
      const Audio output = played(tones({hz}, 1.4), engine + "tuning=432 notes=F#", messages);
      EXPECT_NEAR(cents(strongest_hz(output.steady()), wanted), 0, 0.5) << engine << hz;
    }
  }
}

TEST(Midi, AVoiceSingsTheNoteThatIsPlayed) {
  const Audio input = overtones(partials_of(150, harmonics(1, 6)));
  for (const std::string engine : kEngines) {
    const Audio output = played(input, engine + "harmonics=1 midi-octaves=played", {{0x90, 64, 9}});
    EXPECT_GT(purity(output.steady(), partials_of(midi_hz(64), harmonics(1, 6))), 40) << engine;
  }
}

TEST(Midi, APlayedNoteAboveNyquistDoesNotCount) {
  const Audio output = played(tones({490}, 2, 8000), "midi-octaves=played", {{0x90, 120, 9}});
  EXPECT_NEAR(strongest_hz(output.steady()), midi_hz(71), 0.1);
}

TEST(Midi, AMessageCountsFromItsFrameAndGlides) {
  const Audio input = tones({490}, 2);
  const auto render_with = [&](const std::string& settings, std::size_t piece_frames) {
    Renderer renderer(input, settings);
    renderer.feed(input.between(0, 1), piece_frames).effect().midi(Bytes{0x90, 69, 9});
    return renderer.feed(input.between(1, 2), piece_frames).finish();
  };
  const Audio output = render_with("", 4096);
  const auto lead_db = [&](double at) {
    const Audio moment = output.between(at - 0.012, at + 0.012);
    return level_at(moment, 440) - level_at(moment, midi_hz(71));
  };
  EXPECT_LT(lead_db(1 - 1024.0 / kRate), -3);
  EXPECT_GT(lead_db(1 + 1024.0 / kRate), 3);
  EXPECT_EQ(render_with("", 77), output);
  EXPECT_NEAR(cents(strongest_hz(render_with("glide=600", 4096).between(1.25, 1.35)), 440), 100,
              20);
}

TEST(Midi, InLiveModeANewNoteCountsWithinABlockWheneverItComes) {
  const Audio input = tones({490}, 1);
  for (std::size_t frame = 22016; frame < 22016 + 256; frame += 64) {
    const auto render_with = [&](std::uint8_t second_note) {
      Renderer renderer(input, "mode=live");
      renderer.effect().midi(Bytes{0x90, 69, 9});
      const double at = static_cast<double>(frame) / kRate;
      renderer.feed(input.between(0, at)).effect().midi(Bytes{0x90, second_note, 9});
      return renderer.feed(input.between(at, 1)).finish().samples;
    };
    const std::vector<float> same = render_with(69);
    const std::vector<float> other = render_with(71);
    const auto changed = std::ranges::mismatch(same, other).in1 - same.begin();
    EXPECT_NEAR(static_cast<double>(changed), static_cast<double>(frame), 64);
  }
}

TEST(Midi, ANoteCountsFromItsFrameHoweverFarTheEffectLooksAhead) {
  const Audio input = singer({midi_hz(58)}, 2, 0);
  for (const double lookahead : {0, 100, 300}) {
    Renderer renderer(input, "harmonics=1 voices=1" + word("lookahead", lookahead));
    renderer.effect().midi(Bytes{0x90, 57, 9});
    Effect& effect = renderer.feed(input.between(0, 1)).effect();
    effect.midi(Bytes{0x80, 57, 0});
    effect.midi(Bytes{0x90, 60, 9});
    const Audio output = renderer.feed(input.between(1, 2)).finish();
    const auto lead_db = [&](double at) {
      const Audio moment = output.between(at - 0.025, at + 0.025);
      return level_at(moment, 2 * midi_hz(60)) - level_at(moment, 2 * midi_hz(57));
    };
    EXPECT_LT(lead_db(0.95), -10) << lookahead;
    EXPECT_GT(lead_db(1.05), 10) << lookahead;
  }
}

TEST(Midi, NeverAllocatesHoweverManyNotesAreHeld) {
  const Audio input = noise(0.05, 1);
  std::vector<float> output(8192);
  for (const char* octaves : {"all", "played"}) {
    Renderer renderer(input, std::string("midi-octaves=") + octaves);
    const std::size_t before = allocations();
    for (std::uint8_t channel = 0; channel < 16; ++channel) {
      const auto send = [&](int status, int first, int second) {
        renderer.effect().midi(std::array{static_cast<std::uint8_t>(status | channel),
                                          static_cast<std::uint8_t>(first),
                                          static_cast<std::uint8_t>(second)});
      };
      send(0xE0, 0, 64 + channel);
      for (int note = 0; note < 128; ++note) send(0x90, note, 9);
      renderer.effect().process(input.samples, output);
    }
    EXPECT_EQ(allocations(), before) << octaves;
  }
}

TEST(Midi, ACreakAtTheStartOfANoteIsNotThrownUpToTheKeyThatIsHeld) {
  // For 60 ms the voice has a subharmonic a twelfth under it, and so a period three times as long.
  const Audio note = vowel([](double) { return 392.0; }, 0.5);
  const Audio input =
      note.then(silence(0.1)).then(note + 0.4 * tones({392.0 / 3}, 0.06).then(silence(1)));
  Renderer renderer(input, "preset=stage-tune midi-octaves=played");
  renderer.effect().midi(std::array<std::uint8_t, 3>{0x90, 67, 90});
  // The A that follows is in C major, so only the key that is held can take it down to G.
  const Audio output = renderer.feed(input).feed(vowel([](double) { return 440.0; }, 0.5)).finish();
  EXPECT_GT(db(input.between(0.6, 0.7), (output - input).between(0.6, 0.7)), 10);
  EXPECT_NEAR(quantile(Pitches(output.between(1.3, 1.5)).cents_from(392), 0.5), 0, 5);
}

}  // namespace
}  // namespace hpshift::test
