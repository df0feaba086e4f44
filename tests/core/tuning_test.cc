// SPDX-License-Identifier: GPL-2.0-or-later

#include <sys/stat.h>

#include "common.h"
#include "music/note_names.h"
#include "music/scala.h"
#include "scratch.h"

namespace hpshift::test {
namespace {

using namespace std::string_literals;

/// The message of the error that the action throws.
template <class Action>
std::string refusal(Action action) {
  try {
    action();
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "it was accepted";
}

void expect_has(const std::string& message, const std::string& part) {
  EXPECT_NE(message.find(part), std::string::npos) << message << "\nlacks: " << part;
}

/// Expects the grid's notes, from its root upwards, to lie at these cents.
void expect_notes(const NoteGrid& grid, const std::vector<double>& wanted) {
  int note = grid.nearest(1);
  for (const double each : wanted) EXPECT_NEAR(cents(grid.ratio(note++), 1), each, 1e-3);
}

TEST(NoteGrid, FindsTheNearestNoteFromAnyGuess) {
  Dice dice(1);
  for (int run = 0; run < 300; ++run) {
    std::vector<int> degrees{static_cast<int>(dice.below(12)), static_cast<int>(dice.below(12)),
                             static_cast<int>(dice.below(12))};
    const NoteGrid grid(note_set({degrees[0], degrees[1], degrees[2]}));
    const double hz = dice.frequency(10, 100000);
    const int note = grid.nearest(
        hz / midi_hz(60), static_cast<int>(dice.below(static_cast<std::size_t>(grid.size()))));
    ASSERT_NEAR(cents(grid.ratio(note) * midi_hz(60), nearest_note(hz, degrees)), 0, 1e-6);
  }
}

TEST(Tuning, MovesEveryNote) {
  for (const std::string engine : kEngines) {
    EXPECT_NEAR(strongest_hz(render(tones({870}), engine + "tuning=432").steady()), 864, 0.01);
  }
}

TEST(Ties, MoveEachMidpointByThirtyCentsOrLessBetweenCloseNotes) {
  const auto goes_to = [](double note, const std::string& settings) {
    const Audio output = render(tones({midi_hz(note)}, 1.4), settings);
    return 60 + cents(strongest_hz(output.steady()), midi_hz(60)) / 100;
  };
  for (const std::string engine : kEngines) {
    // E lies midway between the E flat and the F of C minor.
    EXPECT_NEAR(goes_to(76.18, engine + "scale=minor ties=down"), 75, 0.01) << engine;
    EXPECT_NEAR(goes_to(76.42, engine + "scale=minor ties=down"), 77, 0.01) << engine;
    EXPECT_NEAR(goes_to(75.82, engine + "scale=minor ties=up"), 77, 0.01) << engine;
    EXPECT_NEAR(goes_to(75.58, engine + "scale=minor ties=up"), 75, 0.01) << engine;
    EXPECT_NEAR(goes_to(76.54, engine + "scale=chromatic ties=down"), 76, 0.01) << engine;
    EXPECT_NEAR(goes_to(76.76, engine + "scale=chromatic ties=down"), 77, 0.01) << engine;
  }
}

TEST(Tuning, AToneOnADegreeStaysThereHoweverCloseTheNextIs) {
  const Scratch folder;
  const std::string tuning = " scala-file=" + folder.write("72.scl", "\n1\n16.666667\n");
  for (const char* ties : {"ties=nearest", "ties=down", "ties=up"}) {
    for (int degree = -72; degree < 0; degree += 7) {
      const double hz = midi_hz(60 + degree / 6.0);
      // The degrees are 16.7 cents apart. A tone that is 2 cents off, on the side from which
      // `ties` pulls it back, shows that they attract.
      for (const double off_cents : {0, ties == std::string("ties=up") ? -2 : 2}) {
        const Audio output = render(tones({hz * std::exp2(off_cents / 1200)}, 1.4), ties + tuning);
        EXPECT_NEAR(cents(strongest_hz(output.steady()), hz), 0, 0.1)
            << ties << degree << ' ' << off_cents;
      }
    }
  }
}

TEST(Notes, AreReadAsPeopleTypeThem) {
  for (const char* text : {"C Eb G", "c,d#,g", "C, E♭, G", "C;Eb;G", "  g\tc d♯ C,\n",
                           "B# E flat Fx", "c e-flat g", "C\u00A0Eb G♮"}) {
    EXPECT_EQ(parse_notes(text), 0b000010001001) << text;
  }
  EXPECT_EQ(parse_notes("b bb Cb"), 0b110000000000);
  EXPECT_EQ(parse_notes(" "), 0);
}

TEST(Notes, ABadOneIsNamed) {
  expect_has(refusal([] { parse_notes("C H G"); }), "\"H\" is not a note");
  expect_has(refusal([] { parse_notes("C4"); }), "no octave");
  expect_has(refusal([] { parse_notes("CEG"); }), "\"CEG\"");
  expect_has(refusal([] { parse_notes(", ;"); }), "no note");
}

TEST(Notes, OverrideScaleAndRootUntilEmptied) {
  for (const std::string engine : kEngines) {
    Renderer renderer(tones({}), engine + "root=D scale=major notes=c,eb,g");
    const Audio output =
        renderer.feed(tones({585}, 1)).set("notes=").feed(tones({585}, 1)).finish();
    EXPECT_NEAR(strongest_hz(output.between(0.4, 0.8)), midi_hz(75), 0.02);
    EXPECT_NEAR(strongest_hz(output.between(1.4, 1.8)), midi_hz(74), 0.02);
  }
}

const std::string kFifths = "! fifths.scl\n!\nThree degrees\n 3\n!\n 408.\n 3/2\n 2/1\n";
const std::vector<double> kFifthsCents{0, 408, 701.955, 1200, 1608};

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

std::string utf16(const std::string& text, bool little) {
  std::string bytes;
  for (const char c : text) bytes += little ? std::string{c, 0} : std::string{0, c};
  return bytes;
}

TEST(Scala, EveryWayOfSavingGivesTheSameTuning) {
  for (const std::string& bytes :
       {kFifths, "\xEF\xBB\xBF" + kFifths, "\xFF\xFE" + utf16(kFifths, true),
        "\xFE\xFF" + utf16(kFifths, false), utf16(kFifths, true), replaced(kFifths, "\n", "\r\n"),
        replaced(kFifths, "\n", "\r"), replaced(kFifths, "\n", " \t\n\n"), "\n" + kFifths,
        replaced(kFifths, "Three degrees", "Tr\xE8s juste"), replaced(kFifths, "Three degrees", ""),
        replaced(kFifths, "Three degrees\n", ""), replaced(kFifths, "Three degrees", "3"),
        replaced(kFifths, "Three degrees", "\n3 degrees"), replaced(kFifths, "2/1\n", "2"),
        replaced(kFifths, "3/2", "3 / 2 about 702.0 ! a fifth"),
        replaced(kFifths, "408.\n 3/2", "3/2\n-792.0cents"),
        replaced(kFifths, "3/2", "13835058055282163712/9223372036854775808"),
        kFifths + "and a note at the end\n\x1A"}) {
    SCOPED_TRACE(bytes);
    expect_notes(parse_scala(bytes), kFifthsCents);
  }
}

TEST(Scala, ThePeriodNeedNotBeAnOctave) {
  expect_notes(parse_scala("\n2\n5/3\n3\n"), {0, 884.359, 1901.955, 2786.314});
  expect_notes(parse_scala("alpha\n1\n78.0\n"), {0, 78, 156});
}

TEST(Scala, ABadFileIsRefusedWithItsLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "ends before"},
      {"x\nmany\n2/1", "line 2: \"many\" is not a number of degrees"},
      {"x\n0\n", "line 2"},
      {"x\n4097\n", "from 1 to 4096"},
      {"x\n3\n100.\n\n2/1\n", "line 2: \"3\" degrees are promised, but only 2 follow"},
      {"!\r\nx\r\n2\r\nfifth\r\n2/1", "line 4: \"fifth\" is neither cents"},
      {"x\n1\n-3/2", "negative ratio"},
      {"x\n1\n3/0", "line 3"},
      {"x\n1\n0", "line 3"},
      {"x\n1\n3/", "line 3"},
      {"x\n1\n3/2.5", "line 3"},
      {"x\n1\n18446744073709551616/3", "64 bits"},
      {"x\n1\n701,955", "decimal comma"},
      {"x\n1\n.", "not a number of cents"},
      {"x\n1\n" + std::string(400, '9') + ".", "not a number of cents"},
      {"x\n1\n1/1", "line 3: \"1/1\" cannot be used: the period is too small"},
      {"x\n1\n-1200.", "too small"},
      {"x\n1\n0.00001", "too small"},
      {"x\n1\n\xFF\0\1"s, "\"???\""}};
  for (const auto& each : cases) expect_has(refusal([&] { parse_scala(each.first); }), each.second);
}

TEST(Scala, OnlySmallRegularFilesAreRead) {
  const Scratch folder;
  ASSERT_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
  const auto refusal_of = [](const std::string& path) {
    return refusal([&] { Renderer(tones({}), "").effect().set("scala-file", path); });
  };
  expect_has(refusal_of(folder / "pipe"), "not a regular file");
  expect_has(refusal_of(folder / "."), "not a regular file");
  expect_has(refusal_of(folder / "gone.scl"), "gone.scl\" cannot be used: No such file");
  expect_has(refusal_of(folder.write("big.scl", kFifths + std::string(1 << 20, '\n'))),
             "larger than 1 MB");
}

TEST(Scala, CountsFromTheRootAboveMiddleCAndOverridesNotes) {
  const Scratch folder;
  const std::string settings =
      " root=A notes=c scala-file=" + folder.write("twelfths.scl", "\n2\n5/3\n3\n");
  for (const std::string engine : kEngines) {
    EXPECT_GT(purity(render(tones({250, 700, 1300}), engine + settings).steady(),
                     {440 * 5 / 9.0, 440 * 5 / 3.0, 1320}),
              45);
  }
}

TEST(Scala, AnyTuningThatLoadsCanBePlayed) {
  const Scratch folder;
  std::string dense = "dense\n4096\n";
  for (int i = 1; i <= 4096; ++i) dense += std::to_string(i * 1200.0 / 4096) + "\n";
  for (const std::string& text :
       {dense, "wide\n1\n" + std::string(300, '9') + ".\n", "narrow\n1\n1.0\n"s}) {
    for (const std::string engine : kEngines) {
      const Audio input = music(0.4);
      const Audio output =
          render(input, engine + "shift=50 scala-file=" + folder.write("odd.scl", text));
      EXPECT_NEAR(db(output, input), 0, 1.5) << engine << text.substr(0, 5);
      // With degrees a cent apart or less, a tone is as good as only shifted.
      if (text.starts_with("wide")) continue;
      const Audio tone =
          render(tones({440}, 1.4), engine + "shift=50 scala-file=" + (folder / "odd.scl"));
      EXPECT_NEAR(cents(strongest_hz(tone.steady()), 490), 0, 1) << engine << text.substr(0, 5);
    }
  }
}

}  // namespace
}  // namespace hpshift::test
